"""What the benchmarks share, and their peers."""
