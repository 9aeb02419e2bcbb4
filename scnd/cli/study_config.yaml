# yaml-language-server: $schema=SCHEMA
# `scnd run` merges this file, key by key, over the config that comes with scnd:
#   PACKAGED
# Write only what you change, and an upgrade brings its new defaults.
# docs/papers/experiments.md and docs/planning/studies.md in scnd's source describe every key.

# quick: every table, on few and small instances. standard: every class.
# paper: the papers' instance counts and time limits, for a cluster.
scale: quick

# To switch off the papers' experiments, uncomment `experiments:` and those that you do not want.
# experiments:
#   example: false
#   expansion: false
#   hub_routing: false
#   location_inventory: false
#   production_distribution: false

# To compare scenarios on your own network, uncomment this and run `scnd run studies`.
# For a network to start from: scnd template production_distribution network.xlsx
# studies:
#   fridges_and_washers: false   # the sample studies
#   pet_food: false
#   mine:
#     input: network.xlsx        # or a folder of tables; relative to the study folder
#     time_limit: 60
#     scenarios:
#       more demand:
#         changes:
#           - {table: demand, column: quantity, scale: 1.1}
