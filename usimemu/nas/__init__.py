"""NAS messages as values and as bytes, with their security. No socket, file or clock."""
