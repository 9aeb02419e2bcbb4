"""The jobs that no public command does: a module each, whose `run` takes its flags as keywords."""

STEPS = (
    *("network", "scenario", "broken_input", "warm_up", "study_solve"),
    *("database", "study_database", "benchmark_database", "combine"),
    *("table", "figure", "study_plan", "study_page", "report", "gather_reference"),
)
