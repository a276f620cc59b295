"""The names of population groups: the whole, and `dimension:value` for a one-way breakdown."""

INDIGENOUS = "indigenous"
DIMENSIONS = ("people", "marriage", "education", "region")
VALUE_PATTERN = r"\w+"
GROUP_PATTERN = f"^(?:{INDIGENOUS}|(?:{'|'.join(DIMENSIONS)}):{VALUE_PATTERN})$"
