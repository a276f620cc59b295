include: [counts, by_sex_and_age]
