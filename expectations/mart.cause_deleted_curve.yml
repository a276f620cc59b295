include: [published]
columns:
  farthest_q: greatest(list_max(death_probabilities) - 0.5, 0.5 - list_min(death_probabilities))::double
checks:
  - rule: probability_out_of_range
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: farthest_q, max_value: 0.5}
    problem: "a q without {cause} is outside 0 to 1 for {area_code} in {year}"
