"""Playing a case: the network's core, and what it plays to."""
