"""A case's steps: what they do and demand, and their judge."""
