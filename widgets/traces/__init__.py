"""Scrolling traces, for live and stored data alike."""
