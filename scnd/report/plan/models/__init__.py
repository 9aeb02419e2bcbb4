"""A module for each model, with TITLE and view(network, plan, tables), which gives a `View`."""
