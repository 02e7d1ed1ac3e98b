"""What recordings show of the air: their messages, merged and followed for each ME."""
