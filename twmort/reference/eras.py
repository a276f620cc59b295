"""The calendar of the Republic of China."""

# A CE year less this is the ROC year.
ROC_OFFSET = 1911
