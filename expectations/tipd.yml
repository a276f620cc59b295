# The views are built in twmort/validation/tipd.py.
checks:
  - rule: unknown_code
    view: tipd_lines
    expectation: expect_column_values_to_be_null
    kwargs: {column: unknown_code}
    problem: "{unknown_code} is not a known code"
    advice: Add it to the layout's codes in twmort.toml, or correct the file.
  - rule: missing_count
    view: tipd_lines
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: complete, value_set: [true]}
    problem: "a count for {period} is blank or marked as missing"
    advice: Missing is never taken as zero. Write the zero, or get the file again.
  - rule: negative_count
    view: tipd_lines
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: negative, value_set: [false]}
    problem: "a count for {period} is negative"
    advice: Correct it at the source.
  - rule: more_leavers_than_people
    view: tipd_lines
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: too_many_leavers, value_set: [false]}
    problem: "more people leave in {period} than were there at its start"
    advice: The population includes the leavers. Check that the columns are not swapped.
  - rule: duplicate_key
    view: tipd_lines
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: repeats, value_set: [false]}
    problem: "this row for {period} has the same key as an earlier one"
    advice: Remove one of the two, or add them up.
  - rule: impossible_period
    view: tipd_periods
    expectation: expect_column_values_to_be_between
    kwargs: {column: period_years, min_value: 0.05, max_value: 10.1}
    problem: "the period {period} lasts {period_years:.2f} years"
    advice: Give the two dates of the register, the earlier first, from a month to ten years apart.
  - rule: missing_whole
    view: tipd_periods
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: has_whole, value_set: [true]}
    problem: "{period} has no rows for the group indigenous"
    advice: Add them. A breakdown may leave people out, so it cannot stand for the whole.
  - rule: missing_sex
    view: tipd_periods
    expectation: expect_column_values_to_be_null
    kwargs: {column: absent_sex}
    problem: "{period} has nobody who is {absent_sex} and of known age"
    advice: Check the codes for sex and age. One file must hold the whole of a period.
  - rule: missing_ages
    view: tipd_periods
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: has_all_ages, value_set: [true]}
    acceptable: true
    problem: "{period} has nobody under 15, or nobody of 65 and over"
    advice: The file may be cut short, or its ages may be codes that need codes.age.
  - rule: implausible_rate
    view: tipd_periods
    expectation: expect_column_values_to_be_between
    kwargs: {column: rate, min_value: 1, max_value: 50}
    acceptable: true
    problem: "in {period}, {rate:,.1f} per 1,000 leave in a year, where 1 to 50 could be deaths"
    advice: Check the period's dates, and that the codes for survival are not swapped.
  - rule: many_unknown
    view: tipd_periods
    expectation: expect_column_values_to_be_between
    kwargs: {column: unknown_share, max_value: 0.05}
    severity: warning
    problem: "in {period}, {unknown_share:.0%} are of unknown age or sex"
    advice: They are spread in proportion to the rest. Check the codes.
  - rule: overlapping_ages
    view: tipd_ages
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: overlaps, value_set: [false]}
    problem: "in {period}, the age group that starts at {age} overlaps another"
    advice: Use one set of age groups in a period, and leave out rows of totals.
  - rule: breakdown_exceeds_whole
    view: tipd_breakdowns
    expectation: expect_column_values_to_be_between
    kwargs: {column: excess, max_value: 0.5}
    problem: "in {period}, the groups by {dimension} have {population:,.0f} people and {leavers:,.0f} leavers, but the whole has {population_in_all:,.0f} and {leavers_in_all:,.0f}"
    advice: Each person belongs to one group of a dimension at most. Leave out rows of totals.
  - rule: overlapping_periods
    view: tipd_pairs
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: overlaps, value_set: [false]}
    problem: "its period {period} overlaps {other_period} in {other_file}"
    advice: Only a period with the same two dates is replaced. Correct the dates, or withdraw the other file.
  - rule: copies_disagree
    view: tipd_pairs
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: agrees, value_set: [true]}
    problem: "it and {other_file} both give {period}, with different rows"
    advice: They came in one delivery, so neither replaces the other. Remove the wrong one, or join them if they are parts.
  - rule: smaller_than_before
    view: tipd_replacements
    expectation: expect_column_values_to_be_between
    kwargs: {column: change, min_value: 0}
    severity: warning
    problem: "it has {total:,.0f} people for {period}, and replaces {earlier_total:,.0f} from {other_file}"
    advice: Check that it is a correction and not a file cut short.
