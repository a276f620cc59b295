include: [yearly]
