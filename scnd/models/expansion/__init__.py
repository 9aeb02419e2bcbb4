"""Expansion planning: Bashiri and Badri (2010), with the subperiods of Badri and Afghahi."""
