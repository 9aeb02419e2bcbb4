"""One solver-neutral sparse program, and the solvers that take it."""

SOLVERS = ("gurobi", "highs", "scip")  # in order of preference
