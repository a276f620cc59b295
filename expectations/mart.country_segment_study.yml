include: [study]
