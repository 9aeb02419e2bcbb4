"""The second stage: from sheets of cells to a frame of typed columns for each table."""
