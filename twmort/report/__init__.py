"""What people hand on: the HTML report, county briefings, exports and the data dictionary."""
