include: [yearly, deaths]
