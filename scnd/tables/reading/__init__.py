"""The first stage: from files, workbooks and frames to a `Sheet` of cells for each table."""
