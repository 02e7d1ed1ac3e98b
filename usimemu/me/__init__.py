"""The reference ME and its faults. It knows cells, messages and a link, and no case."""
