"""Cards described in YAML, read and written."""
