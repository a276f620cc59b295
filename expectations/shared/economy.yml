# Rules for earnings, prices and employment.
checks:
  - rule: missing_count
    view: economy_rows
    expectation: expect_column_values_to_not_be_null
    kwargs: {column: value}
    problem: "{measure} for {cell} is blank or marked as missing"
    advice: Fill it in, or leave the year out.
  - rule: duplicate_key
    view: economy_rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: repeats, value_set: [false]}
    problem: "{measure} for {cell} is given twice"
    advice: Remove one of the two.
  - rule: figures_differ
    replaces: sources_disagree
    view: economy_overlaps
    expectation: expect_column_values_to_be_between
    kwargs: {column: gap, max_value: 0.005}
    severity: warning
    problem: "{measure} for {year} is {gap:.1%} from that in {other_file}, and is used in its place"
