include: [economy, economy_by_age]
checks:
  - rule: impossible_count
    view: economy_rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: value, min_value: 0, strict_min: true, max_value: 100000000}
    problem: "{measure} for {cell} is {value:,g}"
    advice: Give NT dollars a year for each employee.
  - rule: series_jumps
    view: economy_years
    expectation: expect_column_values_to_be_between
    kwargs: {column: change, min_value: -0.3, max_value: 0.6}
    acceptable: true
    problem: "{measure} changes by {change:+.0%} from the year before {year}"
    advice: Check that every year is in NT dollars a year.
  - rule: earnings_look_monthly
    view: economy_rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: largest, min_value: 100000}
    severity: warning
    problem: "annual earnings in {year} are at most {largest:,g}"
    advice: They should be NT dollars a year, not a month, and not in thousands.
