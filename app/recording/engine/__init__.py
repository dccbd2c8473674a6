"""What runs inside the recorder's process."""
