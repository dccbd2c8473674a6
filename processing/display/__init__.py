"""Samples reduced to what a screen can show, for live and stored traces."""
