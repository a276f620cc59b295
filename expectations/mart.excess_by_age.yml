include: [published, excess]
columns:
  adds_up: abs(observed - expected - excess) < 1e-6
  inside: coalesce(excess between lower - 1e-6 and upper + 1e-6, true)
