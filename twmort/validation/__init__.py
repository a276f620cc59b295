"""Great Expectations suites on delivered data and on the tables about to be published."""
