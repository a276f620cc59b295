include: [counts, yearly, by_sex_and_age, deaths]
