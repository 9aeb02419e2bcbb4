"""Input tables: schemas, reading, validation and wildcards. Knows no model."""
