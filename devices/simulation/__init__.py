"""One simulated subject, seen by a DSI-24 and a g.USBamp."""
