"""Small files of every dataset."""


def labelled(text, source):
    """A tidy table as the source `tidy:source`."""
    header, _, body = text.partition("\n")
    return f"{header},source\n" + body.replace("\n", f",{source}\n")
