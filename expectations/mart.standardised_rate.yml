include: [published, rates]
columns:
  # Fractional counts are rounded, and then need not add up.
  beyond_all_causes: >-
    if(cause = 'all', sum(if(cause = 'all', -deaths, deaths) - (estimated_inputs is not null)::int)
      over (partition by year, area_code, sex, source, standard), null)::double
  usual_rate: if(cause = 'all' and exposure > 5000, crude_rate, null)
checks:
  - rule: causes_exceed_all
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: beyond_all_causes, max_value: 0}
    problem: "the causes of {area_code} in {year} add up to {beyond_all_causes:,.0f} more than all causes"
  - rule: implausible_rate
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: usual_rate, max_value: 20000}
    problem: "the crude rate is {usual_rate:,.0f} per 100,000 for {area_code} in {year}"
    advice: Check that deaths and population are both in persons.
