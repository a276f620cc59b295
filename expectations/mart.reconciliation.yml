include: [published]
