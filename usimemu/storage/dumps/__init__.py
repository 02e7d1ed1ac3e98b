"""pySim's dump formats, read and written."""
