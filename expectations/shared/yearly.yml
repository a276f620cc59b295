# Totals against the year before, from the same source and over the areas that both years have.
checks:
  - rule: total_jumps
    view: years
    expectation: expect_column_values_to_be_between
    kwargs: {column: national_change, max_value: {$PARAMETER: jump_error}}
    acceptable: true
    problem: "the {what} for {area_code} goes from {earlier_total:,.0f} to {total:,.0f} in {period} ({change:+.0%})"
    advice: Check that the file is whole and is the right dataset.
  - rule: total_moves
    view: years
    expectation: expect_column_values_to_be_between
    kwargs: {column: unusual_change, max_value: {$PARAMETER: jump_warning}}
    severity: warning
    local: true
    problem: "the {what} for {area_code} goes from {earlier_total:,.0f} to {total:,.0f} in {period} ({change:+.0%})"
    advice: Disasters and epidemics do this; so do faulty files.
