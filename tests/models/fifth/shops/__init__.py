"""A model with no more than docs/code/adding.md asks for: open the shops that earn most."""
