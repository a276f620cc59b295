include: [economy, economy_by_age]
checks:
  - rule: impossible_count
    view: economy_rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: value, min_value: 0}
    problem: "{measure} for {cell} is {value:,g}"
    advice: Give persons.
  - rule: series_jumps
    view: economy_years
    expectation: expect_column_values_to_be_between
    kwargs: {column: change, min_value: -0.3, max_value: 0.6}
    acceptable: true
    problem: "{measure} changes by {change:+.0%} from the year before {year}"
    advice: Check that every year is in persons.
  - rule: employed_look_like_thousands
    view: economy_rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: largest, min_value: 20000}
    acceptable: true
    problem: "no age group has more than {largest:,g} employed in {year}"
    advice: Give persons, not thousands.
  - rule: total_mismatch
    view: totals
    expectation: expect_column_values_to_be_between
    # Twelve figures, each rounded to a thousand.
    kwargs: {column: gap, max_value: 6000}
    acceptable: true
    problem: "in {year}, {total} add up to {summed:,.0f} but the file's total is {stated:,.0f}"
    advice: A column is missing or was edited. Get the file again.
