include: [published]
columns:
  accounted_for: coalesce(agrees, true) or known_reason is not null
  figure: concat_ws(', ', measure, coalesce(site, nullif(cause, 'all')), sex, age_group, 'age ' || nullif(age, 0))
checks:
  - rule: differs_from_official
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: accounted_for, value_set: [true]}
    severity: warning
    problem: "for {area_code} in {year}, our figure ({figure}) is {ours:,.8g} and the official one {official:,.8g}"
    advice: Check that the year's files are complete and final. Each such row of mart.reconciliation has agrees = false and no known_reason.
