checks:
  - rule: code_book_differs
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: agrees, value_set: [true]}
    severity: warning
    problem: "{field} {code} is {label} here, but twmort reads it as {meaning}"
    advice: The reference tables may need an update before files that use this code can be trusted.
