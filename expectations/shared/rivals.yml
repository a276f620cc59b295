# For a dataset that declares a tolerance between its sources. $unit is its declared wording.
checks:
  - rule: sources_disagree
    view: disagreements
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: agrees, value_set: [true]}
    severity: warning
    problem: "for $unit, {compared} is {chosen:,.8g} in {source} and {passed_over:,.8g} in {other_source} ({other_file})"
    advice: The first of these takes precedence. The setting sources.prefer can change that.
