"""The far end of a wire, byte for byte, for trying drivers without an amplifier."""
