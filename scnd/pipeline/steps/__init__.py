"""One module per workflow rule, each with a `run` that takes the job's arguments as keywords."""

STEPS = (
    "network",
    "scenario",
    "warm_up",
    "solve",
    "database",
    "study_database",
    "benchmark_database",
    "combine",
    "table",
    "figure",
    "report",
)
