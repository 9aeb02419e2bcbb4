"""From validated tables to the arrays of `network.py`."""
