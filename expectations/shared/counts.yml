# Rules for every dataset of counts by area. The views are built in twmort/validation/views.py.
checks:
  - rule: unknown_area
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: area_code, value_set: {$PARAMETER: area_codes}}
    problem: "area {area_code!r} is not a county or township of {year}"
    advice: Use a code from core.areas, or a name that starts with the county's.
  - rule: missing_count
    view: rows
    expectation: expect_column_values_to_not_be_null
    kwargs: {column: count}
    problem: "the count for {area_code} in {year} is blank or marked as missing"
    advice: Missing is never taken as zero. If the line is cut short, get the file again.
  - rule: negative_count
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: count, min_value: 0}
    problem: "the count {count:g} for {area_code} in {year} is negative"
    advice: Correct it at the source.
  - rule: impossible_count
    view: rows
    expectation: expect_column_values_to_be_between
    kwargs: {column: largest, max_value: 100000000}
    problem: "the count {largest:g} for {area_code} in {year} is several times Taiwan's population"
    advice: Correct it at the source.
  - rule: duplicate_key
    view: rows
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: repeats, value_set: [false]}
    problem: "this row for {area_code} in {year} has the same key as an earlier one"
    advice: Remove one of the two, or add them up.
  - rule: total_mismatch
    view: totals
    expectation: expect_column_values_to_be_between
    kwargs: {column: gap, max_value: 0.5}
    acceptable: true
    problem: "for {area_code} in {year}, {total} add up to {summed:,.0f} but the file's total is {stated:,.0f}"
    advice: A row or column is missing or was edited. Get the file again.
  - rule: missing_county
    view: counties
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: missing, value_set: [false]}
    acceptable: true
    problem: "{area_name} ({area_code}) has no rows for {period}, though the file covers the country"
    advice: The file may be cut short. Get it again.
  - rule: missing_townships
    view: counties
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: short_of_townships, value_set: [false]}
    acceptable: true
    problem: "{area_name} has no rows for {absent} of its townships in {period}, among them {example}"
    advice: The file may be cut short. Get it again.
  - rule: incomplete_county
    view: counties
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: incomplete, value_set: [false]}
    severity: warning
    problem: "{area_name} has no rows for {example} in {period}"
    advice: Check that nothing was lost.
  - rule: copies_disagree
    view: copies
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: agrees, value_set: [true]}
    problem: "it and {other_file} both give {area_code} in {year}, with different rows"
    advice: They came in one delivery, so neither replaces the other. Remove the wrong one.
  - rule: smaller_than_before
    view: replacements
    expectation: expect_column_values_to_be_between
    kwargs: {column: change, min_value: 0}
    severity: warning
    problem: "its total for {year} is {total:,.0f}, and replaces {earlier_total:,.0f} from {other_file}"
    advice: Check that it is a correction and not a file cut short.
  - rule: shorter_than_before
    view: extents
    expectation: expect_column_values_to_be_between
    kwargs: {column: change, min_value: 0}
    severity: warning
    problem: "it has {extent:,} periods and areas, and the earlier {other_file} had {earlier_extent:,}"
    advice: The rest stay as they were. Check that the file is not cut short.
