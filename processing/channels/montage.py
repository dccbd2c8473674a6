"""The user's name and electrode kind for each of a device's channels."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from processing.channels.sites import matching_columns
from processing.errors import ParameterError
from processing.stream import Channel, Kind, StreamInfo

MARK_FORM = "CHANNELS=KIND[:NAME], as in 9-16=wet, X1=unused or '3=wet:Cz gel'"

_MARKABLE = (Kind.DRY, Kind.WET, Kind.UNUSED)


def apply_montage(info: StreamInfo, montage: Sequence[Channel], default: Kind) -> StreamInfo:
    """With the montage's names and kinds, if it has any. A channel of unknown kind takes `default`."""
    if montage:
        check_montage(montage, len(info.channels))
    channels = (
        Channel(chosen.label, default if chosen.kind is Kind.UNKNOWN else chosen.kind, own.unit)
        for own, chosen in zip(info.channels, montage or info.channels, strict=True)
    )
    return replace(info, channels=tuple(channels))


def check_montage(montage: Sequence[Channel], channel_count: int) -> None:
    if len(montage) != channel_count:
        raise ParameterError(
            f"{len(montage)} channels were named, but the device has {channel_count}. Name them again."
        )
    for number, channel in enumerate(montage, 1):
        if not channel.label.strip():
            raise ParameterError(f"Channel {number} has no name. Give it one.")
    used = Counter(channel.label.strip().casefold() for channel in montage if channel.kind is not Kind.UNUSED)
    for channel in montage:
        if used[channel.label.strip().casefold()] > 1:
            raise ParameterError(
                f"Two channels are named '{channel.label}'. Tell them apart, as in 'Cz dry' and 'Cz wet'."
            )


def mark_channels(channels: Sequence[Channel], marks: Sequence[str]) -> tuple[Channel, ...]:
    """The montage that results from marks typed as `MARK_FORM`. Labels are those before any renaming."""
    montage = list(channels)
    for mark in marks:
        which, kind, name = split_mark(mark)
        columns = _columns(which, [channel.label for channel in channels])
        if name and len(columns) > 1:
            raise ParameterError(f"'{mark}' gives one name to {len(columns)} channels. Name each apart.")
        for column in columns:
            montage[column] = replace(montage[column], label=name or montage[column].label, kind=kind)
    check_montage(montage, len(channels))
    return tuple(montage)


def split_mark(mark: str) -> tuple[str, Kind, str]:
    which, _, rest = (part.strip() for part in mark.partition("="))
    kind, _, name = (part.strip() for part in rest.partition(":"))
    if not which or kind.lower() not in _MARKABLE:
        raise ParameterError(f"'{mark}' marks no channel as dry, wet or unused: write {MARK_FORM}.")
    return which, Kind(kind.lower()), name


def _columns(which: str, labels: Sequence[str]) -> list[int]:
    """A number from 1, a range of them, or a label."""
    first, dash, last = which.partition("-")
    last = last if dash else first
    if first.isdecimal() and last.isdecimal() and len(which) < 12:
        found = list(range(int(first) - 1, int(last))) if 0 < int(first) <= int(last) <= len(labels) else []
    else:
        found = matching_columns(which, labels)
    if not found:
        raise ParameterError(
            f"The device has no channel '{which}'. Give a number from 1 to {len(labels)}, or one of "
            f"{', '.join(labels)}."
        )
    return found
