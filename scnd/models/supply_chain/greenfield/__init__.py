"""Warehouses placed anywhere, near the demand. docs/planning/greenfield.md is its manual."""
