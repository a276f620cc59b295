"""Text, workbooks, archives and Stata files, as sheets of cells."""
