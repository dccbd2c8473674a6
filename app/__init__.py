"""Wiring: the command line, the window, the recorder, protocols and reports."""
