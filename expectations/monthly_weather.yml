checks:
  - rule: months_not_days
    view: weather_summaries
    expectation: expect_column_values_to_be_between
    kwargs: {column: months, max_value: 0}
    severity: warning
    problem: "it has {months} monthly summaries for station {station}, which give no counts of cold or hot days, so no model uses it"
    advice: Deliver the daily export of each month.
