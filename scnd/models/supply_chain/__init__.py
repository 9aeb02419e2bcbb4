"""The general model, for the networks that planners have."""
