# docs/workflow.md describes every key.

# quick: every table, on few and small instances. standard: every class.
# paper: the papers' instance counts and time limits, for a cluster.
scale: quick

experiments:
  # The worked example of Bashiri and Badri (2010): see docs/example-2010.md.
  example:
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
    methods:
      exact: {gap: 0, time_limit: 120}
    network_tables: [bom]
    tables:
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
