"""The card inside a modem, through AT commands."""
