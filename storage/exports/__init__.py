"""Writes sessions and results in other programs' formats."""
