"""The main window's tabs, in the order of the work."""
