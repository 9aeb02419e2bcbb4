"""The workflow's config: the kinds of its values, its keys, how it is read, and how its mistakes are told."""
