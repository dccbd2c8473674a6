"""What the subject and the operator see of a protocol."""
