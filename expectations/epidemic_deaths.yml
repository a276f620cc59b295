checks:
  - rule: missing_count
    view: epidemic_months
    expectation: expect_column_values_to_be_between
    kwargs: {column: blanks, max_value: 0}
    severity: warning
    problem: "covid_deaths for {area_code} in {year}-{month:02} is blank or marked as missing"
    advice: That month's direct deaths are missing, as a blank is not taken for none.
  - rule: negative_count
    view: epidemic_months
    expectation: expect_column_values_to_be_between
    kwargs: {column: covid_deaths, min_value: 0}
    problem: "covid_deaths for {area_code} in {year}-{month:02} come to {covid_deaths:g}"
  - rule: month_and_its_days
    view: epidemic_months
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: mixed, value_set: [false]}
    problem: "{area_code} has a row for all of {year}-{month:02} and rows for its days"
    advice: Give one or the other.
  - rule: missing_days
    view: epidemic_months
    expectation: expect_column_values_to_be_between
    kwargs: {column: missing, max_value: 0}
    severity: warning
    problem: "{area_code} lacks {missing} days of {year}-{month:02}"
    advice: That month's direct deaths are missing until each day has a row.
