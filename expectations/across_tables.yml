# Published tables against each other. Each view is a file in sql/audits/.
# An error is a figure that no input should be able to cause. What an honest input can cause is a warning.
checks:
  - rule: both_sexes_outside
    view: sexes
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: built_between, value_set: [true]}
    problem: "life expectancy at {age} for {area_code} in {year} is {both_sexes:.2f} for both sexes, against {male:.2f} for men and {female:.2f} for women"
  - rule: both_sexes_not_between
    view: sexes
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: lies_between, value_set: [true]}
    severity: warning
    problem: "in {source}, life expectancy at {age} for {area_code} in {year} is {both_sexes:.2f} for both sexes, against {male:.2f} for men and {female:.2f} for women"
    advice: It can happen where the sexes' rates cross. Quote each sex.
  - rule: forecast_outside_the_sexes
    view: forecasts
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: lies_between_the_sexes, value_set: [true]}
    problem: "the forecast rate ({cause}) at {age} for {area_code} in {year} is {rate:.3g} for both sexes, and {least:.3g} and {most:.3g} for the two"
  - rule: causes_exceed_all
    view: forecasts
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: fits_in_all_causes, value_set: [true]}
    problem: "the causes' forecast rates at {age} for {area_code} in {year}, sex {sex}, add up to {rate:.3g}, and that of all causes is {most:.3g}"
  - rule: nobody_dies
    view: probabilities
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: can_die, value_set: [true]}
    problem: "in {source}, the {method} table for {area_code} in {year} has a q of zero"
  - rule: probability_too_low
    view: probabilities
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: is_mortal, value_set: [true]}
    severity: warning
    problem: "in {source}, the {method} table for {area_code} in {year} has a q of {lowest:.1e}"
    advice: No population is known to have one under 1e-5. Check the deaths at young ages.
  - rule: impossible_limits
    view: life_limits
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: has_possible_limits, value_set: [true]}
    problem: "in {source}, {method} life expectancy at {age} for {area_code} in {year} has limits of {lower:.1f} to {upper:.1f}"
  - rule: collapsed_interval
    view: life_limits
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: has_width, value_set: [true]}
    severity: warning
    problem: "in {source}, {method} life expectancy at {age} for {area_code} in {year} has both limits at {lower:.1f}"
    advice: The counts show no variation to measure its error by.
  - rule: unbelievable_default
    view: life_limits
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: is_believable, value_set: [true]}
    severity: warning
    problem: "in {source}, life expectancy at birth for {area_code} in {year}, sex {sex}, is {life_expectancy:.1f} ({lower:.1f} to {upper:.1f})"
    advice: No estimator gave one of at most 92 with limits within 35 to 100. Check the deaths against the population.
  - rule: excess_above_deaths
    view: excess_limits
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: within_the_deaths, value_set: [true]}
    problem: "in {source}, the excess for {area_code} in {year} may be {upper:g} of {observed:g} deaths"
  - rule: parts_do_not_add_up
    view: sums
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: adds_up, value_set: [true]}
    problem: "the {total} for {area_code} in {year} are {whole:,.1f}, and their parts add up to {parts:,.1f}"
  - rule: part_exceeds_nation
    view: shares
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: fits_in_the_nation, value_set: [true]}
    severity: warning
    problem: "the {measure} for {area_code} in {year} are {part:,.0f}, and the nation's {nation:,.0f}"
    advice: Check that the nation's file is complete.
  - rule: whole_far_from_parts
    view: wholes
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: agrees_with_its_parts, value_set: [true]}
    severity: warning
    problem: "life expectancy at birth for {area_code} in {year}, sex {sex}, is {life_expectancy:.1f}, and its parts average {mean:.1f}"
    advice: Check that their deaths are from like sources.
  - rule: defaults_differ
    view: defaults
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: is_the_same, value_set: [true]}
    problem: "the default life expectancy at {age} for {area_code} in {year} is {life_expectancy:.2f}, but {other_figure:.2f} in {other_table}"
  - rule: unexplained_jump
    view: jumps
    expectation: expect_column_values_to_be_in_set
    kwargs: {column: follows_the_counts, value_set: [true]}
    severity: warning
    problem: "life expectancy at birth for {area_code}, sex {sex}, goes from {year_before:.1f} to {life_expectancy:.1f} in {year}, and the death rates explain at most {explained:.1f} years"
    advice: Check whether its source or method changed.
