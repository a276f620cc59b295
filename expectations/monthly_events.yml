checks:
  # Registration follows office days, so Lunar New Year alone moves a month by a third.
  - rule: month_jumps
    view: years
    expectation: expect_column_values_to_be_between
    kwargs: {column: national_change, max_value: 0.6}
    severity: warning
    local: true
    problem: "deaths in {area_code} go from {earlier_total:,.0f} a year before to {total:,.0f} in {period}"
    advice: Check that the file is for one month.
