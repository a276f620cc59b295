include: [published, rates]
