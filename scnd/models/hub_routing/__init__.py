"""Hub and lane capacities with unsplit, time-limited routes: Yen and Lin."""
