"""Wearable Sensing's dry headsets."""
