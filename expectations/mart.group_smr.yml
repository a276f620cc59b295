include: [study]
columns:
  smallest: least(smr, heterogeneity)
checks:
  - rule: negative_figure
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: smallest, min_value: 0}
    problem: "the SMR or heterogeneity of {population_group} against {reference} is negative in {year}"
