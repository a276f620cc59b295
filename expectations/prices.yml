include: [economy]
checks:
  - rule: impossible_count
    view: economy_rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: value, min_value: 0, strict_min: true}
    problem: "{measure} for {cell} is {value:,g}"
    advice: Give the index, not its rate of change.
  - rule: series_jumps
    view: economy_years
    expectation: expect_column_values_to_be_between
    kwargs: {column: change, min_value: -0.3, max_value: 0.6}
    acceptable: true
    problem: "{measure} changes by {change:+.0%} from the year before {year}"
    advice: Give the index on one base, not its rate of change.
  - rule: price_bases_differ
    view: economy_overlaps
    expectation: expect_column_values_to_be_between
    kwargs: {column: spliced_gap, max_value: 0.005}
    acceptable: true
    problem: "the index for {year} is {value:g} here and {other:g} in {other_file}, whose other years stay in use"
    advice: An index on a new base must come with all its years.
