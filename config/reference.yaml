# The run behind resources/reference: see docs/papers/replication.md.
# It names open solvers, since Gurobi's bundled licence forbids publishing its times.
scale: standard
experiments:
  example:
    methods: {exact: {solver: highs}}
  location_inventory:
    methods: {exact: {solver: scip}, lagrangian: {solver: highs}, auto: {solver: highs}}
  production_distribution:
    methods: {exact: {solver: highs}, auto: {solver: highs}}
  hub_routing:
    methods: {lagrangian: {solver: highs}, auto: {solver: highs}}
  expansion:
    methods: {exact: {solver: highs}, lagrangian: {solver: highs}, auto: {solver: highs}}
