checks:
  - rule: negative_weight
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: weight, min_value: 0}
    problem: "station {station} has a weight of {weight:g}"
  - rule: impossible_temperature
    view: weather_days
    expectation: expect_column_values_to_be_between
    kwargs: {column: extreme, min_value: -30, max_value: 45}
    problem: "station {station} has {extreme:g} degrees on {date}"
    advice: Give degrees Celsius, and leave a missing one blank.
  - rule: minimum_above_maximum
    view: weather_days
    expectation: expect_column_values_to_be_between
    kwargs: {column: range, min_value: 0}
    problem: "on {date} station {station} has a minimum of {min_temperature:g} and a maximum of {max_temperature:g}"
    advice: Check that the columns are not swapped.
  - rule: mean_outside_range
    view: weather_days
    expectation: expect_column_values_to_be_between
    kwargs: {column: mean_outside, max_value: 0.5}
    severity: warning
    problem: "on {date} station {station} has a mean of {mean_temperature:g}, outside {min_temperature:g} to {max_temperature:g}"
  - rule: two_weights
    view: weather_days
    expectation: expect_column_values_to_be_between
    kwargs: {column: weights, max_value: 1}
    problem: "station {station} has {weights} different weights in {year}-{month:02}"
    advice: Give a station one weight.
  - rule: missing_days
    view: weather_months
    expectation: expect_column_values_to_be_between
    kwargs: {column: missing, max_value: 3}
    severity: warning
    problem: "station {station} lacks {missing} days of {year}-{month:02}"
    advice: A month that lacks more than excess.max_missing_days has no weather.
