"""OpenBCI's Cyton, with or without a Daisy."""
