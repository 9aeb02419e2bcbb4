"""A study's page, made of the plan report's parts."""
