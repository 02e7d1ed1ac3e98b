"""The text logs of other tools, one reader a format."""
