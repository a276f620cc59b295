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
  - rule: copies_disagree
    view: copies
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: agrees, value_set: [true]}
    problem: "it and {other_file} both give {year}, with different rows"
    advice: They came in one delivery, so neither replaces the other. Remove the wrong one.
  - rule: figures_differ
    view: economy_overlaps
    expectation: expect_column_values_to_be_between
    kwargs: {column: gap, max_value: 0.005}
    severity: warning
    problem: "{measure} for {year} is {gap:.1%} from that in {other_file}, and is used in its place"
