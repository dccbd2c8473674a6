"""The main window, and the controller behind each of its tabs."""
