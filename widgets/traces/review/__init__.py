"""What the Review tab adds to the traces."""
