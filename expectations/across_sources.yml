# Datasets against each other. The views are in sql/checks/.
checks:
  - rule: mohw_against_moi
    view: agencies
    expectation: expect_column_values_to_be_between
    kwargs: {column: national_gap, max_value: {$PARAMETER: agency_gap_error}}
    acceptable: true
    problem: "the health ministry counts {mohw_deaths:,.0f} deaths in {year} and the register {moi_deaths:,.0f} ({gap:+.1%})"
    advice: They are normally within 2%. One of the files is incomplete or is another dataset.
  - rule: mohw_against_moi_locally
    view: agencies
    expectation: expect_column_values_to_be_between
    kwargs: {column: local_gap, max_value: {$PARAMETER: agency_gap_warning}}
    severity: warning
    local: true
    problem: "for {area_code} in {year} the health ministry counts {mohw_deaths:,.0f} deaths and the register {moi_deaths:,.0f} ({gap:+.1%})"
    advice: Life tables follow the register; standardised rates by cause follow the health ministry.
  - rule: sites_against_cancer
    view: cancers
    expectation: expect_column_values_to_be_between
    kwargs: {column: gap, max_value: 0.02}
    acceptable: true
    problem: "the cancer sites of {area_code} in {year} add up to {by_site:,.0f}, and the cause cancer has {by_cause:,.0f}"
    advice: They count the same deaths. One of the files is incomplete, or is for another year.
  - rule: sites_differ_from_cancer
    view: cancers
    expectation: expect_column_values_to_be_between
    kwargs: {column: difference, max_value: 0.5}
    severity: warning
    local: true
    problem: "the cancer sites of {area_code} in {year} add up to {by_site:,.0f}, and the cause cancer has {by_cause:,.0f}"
    advice: One file may be a later revision. Rates by site follow the first, and rates by cause the second.
  - rule: townships_against_counties
    view: overlaps
    expectation: expect_column_values_to_be_between
    kwargs: {column: township_gap, max_value: {$PARAMETER: township_gap_error}}
    acceptable: true
    problem: "the {dataset} of {area_code} in {year} is {total:,.0f} in {passed_over} and {chosen_total:,.0f} in {chosen}"
    advice: Check that both files are whole and for the same date.
  - rule: sources_disagree
    view: overlaps
    expectation: expect_column_values_to_be_between
    kwargs: {column: largest_gap, max_value: 0.5}
    severity: warning
    problem: "for the {dataset} of {area_code} in {year}, {passed_over} differs from {chosen} by up to {largest_gap:,.0f}"
    advice: The second of these takes precedence.
  - rule: area_without_deaths
    view: deathless
    expectation: expect_column_values_to_be_between
    kwargs: {column: unseen_deaths, max_value: 20}
    acceptable: true
    problem: "{area_code} has {population:,.0f} residents and no deaths in {year}"
    advice: Its rows are probably missing. Get the file again.
