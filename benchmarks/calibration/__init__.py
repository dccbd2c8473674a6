"""Checks on simulated data that intervals and tests are as sure as they claim."""
