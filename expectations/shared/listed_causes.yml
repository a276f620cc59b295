# Rules for deaths by a list of causes or of cancer sites.
checks:
  - rule: unknown_township
    view: rows
    expectation: expect_column_values_to_not_be_in_set
    kwargs: {column: area_code, value_set: {$PARAMETER: unplaced_codes}}
    severity: warning
    problem: "the township is in no code book for {year}"
    advice: Its deaths count in their county and the nation, and in no township.
  - rule: many_unknown_townships
    view: mix
    expectation: expect_column_values_to_be_between
    kwargs: {column: unplaced, max_value: 20}
    acceptable: true
    problem: "{unplaced:,.0f} deaths in {year} are in townships that the year's code book lacks"
    advice: Township codes changed in 2004, 2008 and 2011. Check the file's year.
  - rule: causes_exceed_all
    view: mix
    expectation: expect_column_values_to_be_between
    kwargs: {column: gap_to_all, max_value: 0.5}
    problem: "in {year} the causes of an area are {gap_to_all:,.0f} deaths off its rows for all causes"
    advice: Correct the rows for all causes, or remove them.
  - rule: some_causes_only
    view: mix
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: has_total, value_set: [true]}
    severity: warning
    problem: "{year} has neither the cause all nor the cause other"
    advice: Only the causes given get rates; their sum is not taken for all causes.
