# yaml-language-server: $schema=../workflow/schemas/config.schema.json
# docs/papers/experiments.md, docs/planning/studies.md and docs/benchmarks.md describe every key.

# quick: every table, on few and small instances. standard: every class.
# paper: the papers' instance counts and time limits, for a cluster.
scale: quick

experiments:
  # The worked example of Bashiri and Badri (2010): see docs/papers/example-2010.md.
  example:
    title: "Bashiri and Badri (2010): the worked example of expansion planning"
    citation: >-
      M. Bashiri and H. Badri (2010), A Dynamic Model for Expansion Planning of Multi Echelon Multi Commodity Supply
      Chain, IACSIT International Journal of Engineering and Technology 2 (1)
    model: expansion
    instances:
      I-summed: &scenario_1
        input: resources/networks/bashiri_2010
        replace: {periods: resources/networks/bashiri_2010_scenarios/periods_I.csv}
        settings: {bom_rule: summed}
        tags: {scenario: I, bom_rule: summed}
      I-per_product:
        <<: *scenario_1
        settings: {bom_rule: per_product}
        tags: {scenario: I, bom_rule: per_product}
      II-summed: &scenario_2
        input: resources/networks/bashiri_2010
        settings: {bom_rule: summed}
        tags: {scenario: II, bom_rule: summed}
      II-per_product:
        <<: *scenario_2
        settings: {bom_rule: per_product}
        tags: {scenario: II, bom_rule: per_product}
      III-summed: &scenario_3
        input: resources/networks/bashiri_2010
        replace: {periods: resources/networks/bashiri_2010_scenarios/periods_III.csv}
        settings: {bom_rule: summed}
        tags: {scenario: III, bom_rule: summed}
      III-per_product:
        <<: *scenario_3
        settings: {bom_rule: per_product}
        tags: {scenario: III, bom_rule: per_product}
      # With the costs that give the printed incomes: production five times, and two materials free of freight.
      I-calibrated:
        input: resources/networks/bashiri_2010
        replace:
          <<: &calibrated_costs
            production: resources/networks/bashiri_2010_scenarios/production_calibrated.csv
            lanes: resources/networks/bashiri_2010_scenarios/lanes_calibrated.csv
          periods: resources/networks/bashiri_2010_scenarios/periods_I.csv
        settings: {bom_rule: per_product}
        tags: {scenario: I, bom_rule: calibrated}
      II-calibrated:
        input: resources/networks/bashiri_2010
        replace: *calibrated_costs
        settings: {bom_rule: per_product}
        tags: {scenario: II, bom_rule: calibrated}
      III-calibrated:
        input: resources/networks/bashiri_2010
        replace:
          <<: *calibrated_costs
          periods: resources/networks/bashiri_2010_scenarios/periods_III.csv
        settings: {bom_rule: per_product}
        tags: {scenario: III, bom_rule: calibrated}
    methods:
      exact: {gap: 0, time_limit: 120}
    network_tables: [bom]
    tables:
      - example_findings
      - example_totals
      - example_incomes
      - example_open_sites
      - example_options
      - example_purchases
      - example_production
      - example_output
      - example_shipments
      - example_deliveries
      - example_audit

  # Tables 3 to 5 of Nasiri, Davoudpour and Karimi: see docs/papers/location-inventory.md.
  location_inventory:
    title: "Nasiri, Davoudpour and Karimi: location and inventory"
    citation: >-
      G. R. Nasiri, H. Davoudpour and B. Karimi, The Impact of Integrated Analysis on Supply Chain Management:
      A Coordinated Approach for Inventory Control Policy
    model: location_inventory
    classes:
      quick: [set1, set2, set1_fixed, set2_fixed, set1_heavy, set1_calibrated]
      standard: ["set*"]
      paper: ["set*"]
    replicates: {quick: 1, standard: 2, paper: 10}
    variants:
      set1_fixed: {class: set1, parameters: &fixed {fixed_capacity: true}}
      set2_fixed: {class: set2, parameters: *fixed}
      set3_fixed: {class: set3, parameters: *fixed}
      set4_fixed: {class: set4, parameters: *fixed}
      set5_fixed: {class: set5, parameters: *fixed}
      set6_fixed: {class: set6, parameters: *fixed}
      set7_fixed: {class: set7, parameters: *fixed}
      set8_fixed: {class: set8, parameters: *fixed}
      set9_fixed: {class: set9, parameters: *fixed}
      set10_fixed: {class: set10, parameters: *fixed}
      set11_fixed: {class: set11, parameters: *fixed}
      set12_fixed: {class: set12, parameters: *fixed}
      # The holding cost, which the paper does not state, fitted to its mean gap on seeds that no scale uses.
      set1_calibrated: {class: set1, parameters: &low_holding {holding_factor: 0.03}}
      set2_calibrated: {class: set2, parameters: *low_holding}
      set3_calibrated: {class: set3, parameters: *low_holding}
      set4_calibrated: {class: set4, parameters: *low_holding}
      set5_calibrated: {class: set5, parameters: *low_holding}
      set6_calibrated: {class: set6, parameters: *low_holding}
      set7_calibrated: {class: set7, parameters: *low_holding}
      set8_calibrated: {class: set8, parameters: *low_holding}
      set9_calibrated: {class: set9, parameters: *low_holding}
      set10_calibrated: {class: set10, parameters: *low_holding}
      set11_calibrated: {class: set11, parameters: *low_holding}
      set12_calibrated: {class: set12, parameters: *low_holding}
      set13_calibrated: {class: set13, parameters: *low_holding}
      set14_calibrated: {class: set14, parameters: *low_holding}
      set15_calibrated: {class: set15, parameters: *low_holding}
    methods:
      # In LINGO's role, which had 180 minutes.
      exact:
        only: ["set?", "set??"]
        time_limit: {quick: 4, standard: 20, paper: 10800}
      lagrangian:
        time_limit: {quick: 4, standard: 60, paper: 10800}
      auto:
        only: ["set?", "set??", "*_fixed", "*_heavy"]
        time_limit: {quick: 3, standard: 6, paper: 600}
    network_tables: [levels, products]
    tables:
      - location_inventory_findings
      - location_inventory_sizes
      - location_inventory_results
      - location_inventory_utilization
      - location_inventory_heavy

  # Tables 1 to 4 and the industrial case of Jafari, Chiniforooshan and Zabihi:
  # see docs/papers/production-distribution.md.
  production_distribution:
    title: "Jafari, Chiniforooshan and Zabihi: production and distribution"
    citation: >-
      A. Jafari, P. Chiniforooshan and F. Zabihi (accepted 2013), A Hybridized Lagrangian Genetic Algorithm for
      Designing an Integrated Supply Chain Network: A Case Study Approach
    model: production_distribution
    classes:
      quick: [S1, L1, case_shrunken]
      standard: ["S*", "L?", case]
      paper: ["S*", "L?", case]
    replicates: {quick: 1, standard: 2, paper: 20}
    variants:
      case: {class: case, replicates: 1}
      case_shrunken: {class: case, replicates: 1, parameters: {customers: 10, warehouses: 3, products: 2}}
    methods:
      # In CPLEX's role, which had 10 hours for the case.
      exact:
        only: ["S*", "case*"]
        gap: 0
        time_limit: {quick: 2, standard: 20, paper: 36000}
        overrides:
          "case*": {time_limit: {quick: 2, standard: 120, paper: 36000}}
      # The paper gives its heuristics equal time, but does not say how much.
      hlrga: &equal_time
        time_limit: &large_time {quick: 1.5, standard: 30, paper: 600}
        overrides:
          "S*": {time_limit: {quick: 1, standard: 4, paper: 60}}
      hga: *equal_time
      annealing: *equal_time
      # The two halves of our hlrga: the loop of the paper's Figure 4, and an ordinary genetic algorithm.
      figure_4: {<<: *equal_time, method: hlrga, options: {projection: 0}}
      ga: *equal_time
      # On the small classes it also proves the optimum that the others are measured against.
      auto:
        time_limit: {quick: 1.5, standard: 15, paper: 600}
        overrides:
          "S*": {gap: 0, time_limit: {quick: 2, standard: 20, paper: 3600}}
      # The paper solves its case ten times.
      hlrga_2: &again
        method: hlrga
        only: {quick: [], standard: [], paper: [case]}
        time_limit: *large_time
        seed: 2
      hlrga_3: {<<: *again, seed: 3}
      hlrga_4: {<<: *again, seed: 4}
      hlrga_5: {<<: *again, seed: 5}
      hlrga_6: {<<: *again, seed: 6}
      hlrga_7: {<<: *again, seed: 7}
      hlrga_8: {<<: *again, seed: 8}
      hlrga_9: {<<: *again, seed: 9}
      hlrga_10: {<<: *again, seed: 10}
    network_tables: [demand]
    tables:
      - production_distribution_findings
      - production_distribution_small_sizes
      - production_distribution_small_gaps
      - production_distribution_large_sizes
      - production_distribution_large_gaps
      - production_distribution_case

  # Tables 1 and 2 of Yen and Lin: see docs/papers/hub-routing.md.
  hub_routing:
    title: "Yen and Lin: hubs and routes under a delay limit"
    citation: H.-H. Yen and F. Y.-S. Lin, Supply Chain Network Design with Time and Capacity Requirements
    model: hub_routing
    classes:
      quick: [top10, top14, delay0.9, 20x8, top10_calibrated]
      standard: &hub_classes ["top*", "delay*", 20x8, 50x12]
      paper: *hub_classes
    # The paper has one network; more of them show what is chance.
    replicates: {quick: 1, standard: 3, paper: 10}
    # The economies of scale, which the paper does not state, fitted to its gaps.
    variants:
      top4_calibrated: {class: top4, parameters: &flatter {cost_exponent: 0.85}}
      top6_calibrated: {class: top6, parameters: *flatter}
      top8_calibrated: {class: top8, parameters: *flatter}
      top10_calibrated: {class: top10, parameters: *flatter}
      top11_calibrated: {class: top11, parameters: *flatter}
      top12_calibrated: {class: top12, parameters: *flatter}
      top13_calibrated: {class: top13, parameters: *flatter}
      top14_calibrated: {class: top14, parameters: *flatter}
      delay15_calibrated: {class: delay15, parameters: *flatter}
      delay10_calibrated: {class: delay10, parameters: *flatter}
      delay5_calibrated: {class: delay5, parameters: *flatter}
      delay1_calibrated: {class: delay1, parameters: *flatter}
      delay0.9_calibrated: {class: delay0.9, parameters: *flatter}
      delay0.8_calibrated: {class: delay0.8, parameters: *flatter}
      delay0.78_calibrated: {class: delay0.78, parameters: *flatter}
    methods:
      # It ends after its 1000 iterations, well within these limits on the paper's size.
      lagrangian:
        time_limit: {quick: 3, standard: 60, paper: 600}
      # The paper's runs took one to two minutes.
      auto:
        only: ["*[0-9]"]  # not on the calibrated classes
        time_limit: {quick: 4, standard: 8, paper: 120}
        overrides:
          "*x*": {time_limit: {quick: 3, standard: 30, paper: 600}}
    tables:
      - hub_routing_findings
      - hub_routing_traffic
      - hub_routing_delay
      - hub_routing_large

  # Table II of Badri and Afghahi, and their comparison of time and quality: see docs/papers/expansion.md.
  expansion:
    title: "Badri and Afghahi: expansion planning by Lagrangian relaxation"
    citation: H. Badri and B. Afghahi, Optimization of a Dynamic Supply Chain Model with Budget Constraint
    model: expansion
    classes:
      quick: [P1, P2, P4]
      standard: ["P*"]
      paper: ["P*"]
    replicates: {quick: 1, standard: 2, paper: 5}
    methods:
      # In CPLEX's role, which had 3 hours.
      exact:
        time_limit: {quick: 3, standard: 30, paper: 10800}
        overrides:
          P8: &large_exact {time_limit: {quick: 3, standard: 90, paper: 10800}}
          P9: *large_exact
          P10: *large_exact
      # The paper's longest run took 26 minutes.
      lagrangian: &expansion_heuristic
        time_limit: {quick: 3, standard: 30, paper: 1800}
        overrides:
          P8: &large_heuristic {time_limit: {quick: 3, standard: 90, paper: 1800}}
          P9: *large_heuristic
          P10: *large_heuristic
      auto: *expansion_heuristic
    tables:
      - expansion_findings
      - expansion_results
      - expansion_comparison

# `auto` beside `exact` on open solvers. Only the target `benchmark` runs it: see docs/benchmarks.md.
benchmark:
  classes:
    supply_chain: {quick: [R1, trucks], standard: ["*"], paper: ["*"]}
    expansion: {quick: [P6, P10], standard: ["*"], paper: ["*"]}
    location_inventory: {quick: [set5, set15], standard: ["*"], paper: ["*"]}
    production_distribution: {quick: [L1, L6], standard: ["*"], paper: ["*"]}
    hub_routing: {quick: [top10, 20x8], standard: ["*"], paper: ["*"]}
  replicates: {quick: 1, standard: 1, paper: 3}
  solvers: [highs, scip]  # Gurobi's bundled licence forbids publishing benchmark results
  time_limit: 60
  threads: 2
  public:
    time_limit: {quick: 6, standard: 60, paper: 60}

# Scenarios on one network, compared with it as it stands: see docs/planning/studies.md.
studies:
  fridges_and_washers:
    input: resources/networks/production_distribution_example
    method: exact
    solver: highs
    time_limit: {quick: 5, standard: 60, paper: 60}
    scenarios:
      freight:
        changes:
          - {table: rates, column: cost_per_distance, scale: {sweep: [0.5, 2]}}
      no_Poznan:
        close: [Poznan plant]

  # A planner's questions: the saving against today, the number of warehouses, what is nearly as good, and where.
  pet_food:
    input: resources/networks/supply_chain_example
    method: exact
    solver: highs
    time_limit: {quick: 20, standard: 60, paper: 60}
    alternatives: 3
    greenfield: {sites: 2-6}
    scenarios:
      warehouses:
        settings:
          warehouses: {sweep: [4, 5, 6]}
