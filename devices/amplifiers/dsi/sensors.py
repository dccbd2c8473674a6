"""What is the same however a DSI headset is reached."""

from processing.channels.sites import site_key
from processing.stream import Channel, Kind

RANGE_UV = 9830.0
TRIGGER_LABEL = "TRG"

_NO_ELECTRODE = ("cm", "x1", "x2", "x3")


def channel(label: str, reference: str = "") -> Channel:
    """The reference's own channel is rightly zero, and must not pass for a dead electrode."""
    unused = site_key(label) in _NO_ELECTRODE or label.casefold() == reference.casefold()
    return Channel(label, Kind.UNUSED if unused else Kind.UNKNOWN)
