"""Electrode contact: measuring it, its limits and its gauges."""
