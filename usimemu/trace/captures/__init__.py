"""Capture files, from their blocks up to the payloads that matter here. Nothing in it decodes a message."""
