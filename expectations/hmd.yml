checks:
  - rule: negative_count
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: value, min_value: 0}
    problem: "{measure} at age {age} for {country} in {year} is {value:g}"
  - rule: duplicate_key
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: repeats, value_set: [false]}
    problem: "{measure} at age {age} for {country} in {year} is given twice"
    advice: Download the file again.
  - rule: copies_disagree
    view: copies
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: agrees, value_set: [true]}
    problem: "it and {other_file} both give {measure} for {country}, with different rows"
    advice: They came in one delivery, so neither replaces the other. Remove the older one.
  - rule: fewer_years
    view: lost_years
    expectation: expect_column_values_to_be_between
    kwargs: {column: lost, max_value: 0}
    severity: warning
    problem: "it replaces {other_file}, but has no {measure} for {country} in {years}"
    advice: Those years are no longer used. If it is cut short or older, withdraw it.
