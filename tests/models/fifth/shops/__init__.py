"""A model with no more than docs/design.md asks for: open the shops that earn most."""
