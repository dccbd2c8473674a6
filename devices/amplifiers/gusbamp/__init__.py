"""g.tec's g.USBamp, through the g.tec software that the user has installed."""
