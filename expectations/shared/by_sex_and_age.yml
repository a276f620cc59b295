# Rules for counts by sex and age.
checks:
  - rule: unknown_sex
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: sex, value_set: [male, female, unknown]}
    problem: "sex {sex!r} is not male, female or unknown"
    advice: Deliver the two sexes separately.
  - rule: missing_sex
    view: cells
    expectation: expect_column_values_to_be_null
    kwargs: {column: missing_sex}
    problem: "{area_code} has no {missing_sex} rows in {year}"
    advice: Deliver both sexes in one file, with zeros where there are none.
  - rule: missing_age
    view: cells
    expectation: expect_column_values_to_be_null
    kwargs: {column: missing_age}
    problem: "{area_code} has no {sex} rows at age {missing_age} in {year}"
    advice: Ages must run from 0 to an open group, with zeros where there are none.
  - rule: overlapping_ages
    view: cells
    expectation: expect_column_values_to_be_null
    kwargs: {column: overlapping_age}
    problem: "the {sex} age groups of {area_code} in {year} overlap, or have no width, at age {overlapping_age}"
    advice: Remove total and subtotal rows.
  - rule: mostly_unknown
    view: unknowns
    expectation: expect_column_values_to_be_between
    kwargs: {column: excessive_share, max_value: 0.1}
    acceptable: true
    problem: "{share:.0%} of the count for {year} has no known age or sex"
    advice: If these are total rows, remove them.
  - rule: unknown_age_or_sex
    view: unknowns
    expectation: expect_column_values_to_be_between
    kwargs: {column: unknown, max_value: 0}
    severity: warning
    problem: "{unknown:,.0f} persons in {year} have no known age or sex"
    advice: They stay in totals, and are spread in proportion for rates.
  - rule: fractional_count
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: whole, value_set: [true]}
    severity: warning
    problem: "the count {count} for {area_code} in {year} is not a whole number"
    advice: It is used as it stands.
