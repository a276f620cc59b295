# Rules for every dataset that is not a count by area. $row and $scope are its declared wording.
checks:
  - rule: duplicate_key
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: repeats, value_set: [false]}
    problem: "$row is given twice"
    advice: Remove one of the two.
  - rule: copies_disagree
    view: copies
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: agrees, value_set: [true]}
    problem: "it and {other_file} both give $scope, with different rows"
    advice: They came in one delivery, so neither replaces the other. Remove the wrong one.
