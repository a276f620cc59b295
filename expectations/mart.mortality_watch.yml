include: [published]
columns:
  inside: lower >= 0 and expected between lower and upper
  follows: signal = (observed > upper)
checks:
  - rule: outside_own_interval
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: inside, value_set: [true]}
    problem: "{area_code} in {year} expects {expected:g} deaths, outside {lower:g} to {upper:g}"
  - rule: signal_does_not_follow
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: follows, value_set: [true]}
    problem: "the signal for {area_code} in {year} does not follow from {observed:g} deaths and a limit of {upper:g}"
