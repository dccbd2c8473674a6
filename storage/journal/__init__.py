"""The append-only file that a recording goes to first. docs/session-format.md has the format."""
