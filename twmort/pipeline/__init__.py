"""The steps of a run, without Prefect. The tasks are thin wrappers around them."""
