"""Recordings whose samples are binary. Each format's module has `read(reading)`."""
