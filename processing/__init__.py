"""The vocabulary and the mathematics. No Qt, no files, no clock."""

VERSION = "1.0.0"
