"""Warehouses placed anywhere, near the demand. docs/greenfield.md gives the method."""
