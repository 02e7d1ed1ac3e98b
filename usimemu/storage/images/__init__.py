"""The card image and its journal."""
