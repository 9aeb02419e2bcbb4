"""One module per workflow rule, each with a `run` that takes the job's arguments as keywords."""
