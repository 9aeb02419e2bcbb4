# A user's config for 0.1.0. It must stay valid as it is, so never edit it.
scale: quick
experiments:
  growth:
    title: Expansion
    model: expansion
    default: true
    classes: {quick: [small], standard: ["P*"], paper: ["P*"]}
    replicates: 1
    variants:
      small: {class: P1, replicates: 1, parameters: {customers: 3}, tags: {size: small}}
    methods:
      exact: {solver: highs, time_limit: 60, gap: 0.01, threads: 1, seed: 0}
    network_tables: [bom]
  stocks:
    model: location_inventory
    classes: [set1]
    parameters: {customers: 5, warehouses: 3, products: 2}
    methods:
      proof: {method: exact, solver: scip, only: ["set*"], overrides: {set1: {time_limit: 90}}}
  plants:
    model: production_distribution
    classes: [S1]
    methods:
      exact: {solver: highs, options: {}}
  hubs:
    model: hub_routing
    classes: [top4]
    parameters: {terminals: 4, hubs: 3}
    methods:
      exact: {solver: highs}
  read:
    model: expansion
    instances:
      first:
        input: resources/networks/bashiri_2010
        replace: {periods: resources/networks/bashiri_2010_scenarios/periods_I.csv}
        settings: {bom_rule: summed}
        tags: {scenario: I}
    methods:
      exact: {solver: highs, gap: 0.5}
    tables: [example_open_sites]
    default: false
  switched_off: false
studies:
  Łódź:
    input: resources/networks/production_distribution_example
    method: exact
    solver: highs
    scenarios:
      dear freight:
        changes:
          - {table: rates, column: cost_per_distance, scale: {sweep: [2]}}
        settings: {max_warehouses: 3}
        close: [Poznan plant]
benchmark:
  classes: {production_distribution: [S1]}
  replicates: 1
  solvers: [highs, scip]
  time_limit: 10
  gap: 0.001
  threads: 1
  public: {instances: ["*"], time_limit: 10}
