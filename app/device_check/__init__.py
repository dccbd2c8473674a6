"""Lets a lab prove its own amplifier, through the same code that records."""
