"""One driver for each way of reaching an amplifier."""
