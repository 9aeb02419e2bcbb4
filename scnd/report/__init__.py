"""A solved network for people to look at: a page, a workbook and a few lines."""
