"""A result as HTML, JUnit or the manual's table; the sequence chart."""
