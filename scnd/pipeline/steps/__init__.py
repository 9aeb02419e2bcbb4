"""One module per workflow rule, each with a `run` that takes the job's arguments as keywords."""

STEPS = (
    "network",
    "scenario",
    "warm_up",
    "solve",
    "study_baseline",
    "study_greenfield",
    "database",
    "study_database",
    "benchmark_database",
    "combine",
    "table",
    "figure",
    "study_plan",
    "study_page",
    "report",
)
