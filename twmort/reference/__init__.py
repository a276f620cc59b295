"""Areas, causes, age codes, standard populations and known faults in the agencies' files."""
