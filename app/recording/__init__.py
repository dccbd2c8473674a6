"""The recorder: a process of its own that reads the devices and writes the journal. No Qt."""
