include: [published]
columns:
  within_limits: >-
    least(peyll_lower, wypll_lower, ypll70_lower) >= 0 and peyll between peyll_lower and peyll_upper
    and wypll between wypll_lower and wypll_upper and ypll70 between ypll70_lower and ypll70_upper
  possible: >-
    wypll <= 70 * deaths and coalesce(mean_ypll70 between 1 and 70.001, true)
  beyond_all_causes: >-
    if(cause = 'all', sum(if(cause = 'all', -1.000001, 1) * deaths)
      over (partition by year, area_code, sex, basis) > 0 and basis = 'observed', false)
checks:
  - rule: outside_own_interval
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: within_limits, value_set: [true]}
    problem: "years lost to {cause} are outside their interval for {area_code} in {year}"
  - rule: more_than_a_lifetime
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: possible, value_set: [true]}
    problem: "a death from {cause} loses an impossible number of years for {area_code} in {year}"
  - rule: causes_exceed_all
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: beyond_all_causes, value_set: [false]}
    problem: "the causes of {area_code} in {year} add up to more than all causes"
