# Rules for counts of deaths, where a block of lost rows would read as zeros.
checks:
  - rule: missing_block
    view: holes
    expectation: expect_column_values_to_be_between
    kwargs: {column: unseen_deaths, max_value: 25}
    acceptable: true
    problem: "{area_code} has no deaths for {block} in {year}, where the file's other areas suggest {unseen_deaths:,.0f}"
    advice: Rows are probably missing. Get the file again.
