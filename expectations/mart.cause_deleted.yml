include: [published]
columns:
  parent_spread: >-
    abs(life_expectancy - gain - avg(life_expectancy - gain) over (partition by year, area_code, sex, method))
checks:
  - rule: gain_from_another_table
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: parent_spread, max_value: 1.0e-6}
    problem: "the gain without {cause} starts from another life expectancy than the other causes' for {area_code} in {year}"
