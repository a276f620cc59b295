# Rules for every table of excess deaths. Each defines `adds_up` and `inside`.
checks:
  - rule: excess_does_not_follow
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: adds_up, value_set: [true]}
    problem: "{area_code} in {year} has an excess of {excess:g} from {observed:g} deaths and {expected:g} expected"
  - rule: outside_own_interval
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: inside, value_set: [true]}
    problem: "{area_code} in {year} has an excess of {excess:g}, outside {lower:g} to {upper:g}"
  - rule: nothing_expected
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: expected, min_value: 0}
    problem: "{area_code} in {year} expects {expected:g} deaths"
