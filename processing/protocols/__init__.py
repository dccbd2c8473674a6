"""What each protocol presents and when, as plain data."""
