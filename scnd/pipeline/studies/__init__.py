"""A user's scenarios: what the config asks for, and how it changes a network's tables."""
