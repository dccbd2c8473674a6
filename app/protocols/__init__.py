"""Loads protocols, and leads a subject through them."""
