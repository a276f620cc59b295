checks:
  - rule: missing_count
    view: country_periods
    expectation: expect_column_values_to_not_be_null
    kwargs: {column: total}
    problem: "{country} from {start_date} has a blank population, observed or expected deaths"
  - rule: impossible_count
    view: country_periods
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: possible, value_set: [true]}
    problem: "{country} from {start_date} has {observed:g} deaths, {expected:g} expected, among {population:g} people"
  - rule: impossible_period
    view: country_periods
    expectation: expect_column_values_to_be_between
    kwargs: {column: days, min_value: 1, max_value: 92}
    problem: "{country} has a period from {start_date} to {end_date}"
    advice: A period is from a day to a quarter long.
  - rule: periods_overlap
    view: country_periods
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: overlaps, value_set: [false]}
    problem: "{country} from {start_date} overlaps the period before it"
