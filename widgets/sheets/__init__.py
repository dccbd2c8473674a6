"""Draws `processing.sheet` on the screen."""
