checks:
  - rule: unknown_sex
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: sex, value_set: [male, female, both, unknown]}
    problem: "sex {sex!r} is not male, female, both or unknown"
  - rule: negative_count
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: deaths, min_value: 0}
    problem: "deaths in week {week} of {year} is {deaths:g}"
  - rule: total_mismatch
    view: totals
    expectation: expect_column_values_to_be_between
    kwargs: {column: gap, max_value: 0.5}
    problem: "for {area_code} in {year}, {total} add up to {summed:,.0f} but the file's total is {stated:,.0f}"
    advice: A row is missing or was edited. Get the file again.
  - rule: broken_ages
    view: weekly_cells
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: whole, value_set: [true]}
    problem: "in week {week} of {year} the ages of sex {sex} do not run from 0 to an open group"
    advice: A row is missing, or the file is cut short.
  - rule: missing_sex
    view: weekly_cells
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: both_sexes, value_set: [true]}
    problem: "week {week} of {year} has only sex {sex}"
    advice: The file may be cut short.
  - rule: missing_week
    view: weekly_cells
    expectation: expect_column_values_to_be_between
    kwargs: {column: weeks_skipped, max_value: 0}
    severity: warning
    problem: "{weeks_skipped} weeks are missing before week {week} of {year}"
