"""From labels to the signals that an analysis compares."""
