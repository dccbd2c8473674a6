"""What a label and a unit say of a channel."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.channels.sites import position, short_label
from processing.errors import ParameterError
from processing.stream import MICROVOLTS, Carrier, Channel, Kind, Samples, StreamInfo
from storage.limits import check_shape
from storage.readers.reading import Reading

UNITS = ("uV", "mV", "V", "nV")
DSI_RANGE_UV = 9830.0

# Case folding turns the micro sign into the Greek letter. The last two are µ as misread from UTF-8.
_MICRO = ("u", "μ", "micro", "âμ", "î¼")
_PREFIXES = {"": 1e6, "m": 1e3, "milli": 1e3, "n": 1e-3, "nano": 1e-3} | dict.fromkeys(_MICRO, 1.0)
_TRIGGER = re.compile(r"(eeg )?(trg|trig(ger)?s?|status|stim?( ?\d+)?|stimulus|ttl|digital ios)", re.I)
_NO_ELECTRODE = re.compile(
    r"\b([hv]?eog|ecg|ekg|emg|aux|acc(el\w*)?|gyro\w*|ppg|gsr|resp|temp|photo\w*|battery|counter|"
    r"event|marker|trigger|status|n/?c|not used|cmf?)(\b|\d)",
    re.I,
)
_BODY_VOLTAGE = re.compile(r"e[ock]g|emg|aux", re.I)
_DSI_SPARE = re.compile(r"cmf?|x\d+|-|", re.I)
_SYSTEM = re.compile(r"[ _](dry|wet|gel)[ _]?\d?$", re.I)
_NUMBERED = re.compile(r"((eeg|exg)?[ _]?(ch|chan|channel|physical)?[ _]?|[a-h])\d+", re.I)


@dataclass(frozen=True, eq=False)
class Columns:
    """Channels, and the factor that brings each one's values to its unit."""

    channels: tuple[Channel, ...]
    scales: Samples

    def only(self, columns: list[int]) -> "Columns":
        return Columns(tuple(self.channels[column] for column in columns), self.scales[columns])


def microvolts_per(unit: str) -> float | None:
    """None for what is no voltage."""
    match = re.fullmatch(r"(.*?)[ -]?(v|volts?)", unit.strip(" \0()[]").casefold())
    return _PREFIXES.get(match[1]) if match else None


def is_trigger(label: str) -> bool:
    return bool(_TRIGGER.fullmatch(label.strip()))


def split_trigger(labels: Sequence[str]) -> tuple[list[int], int | None]:
    """The channels' columns, and the trigger line's."""
    trigger = next((column for column, label in enumerate(labels) if is_trigger(label) and labels[1:]), None)
    return [column for column in range(len(labels)) if column != trigger], trigger


def is_numbered(labels: Sequence[str]) -> bool:
    """Whether these are the names that a program gives to inputs when it is not told their sites."""
    return bool(labels) and all(map(_NUMBERED.fullmatch, labels)) and not all(map(position, labels))


def numbered_labels(count: int) -> list[str]:
    return [f"Ch{number}" for number in range(1, count + 1)]


def kind_of(label: str) -> Kind:
    if _NO_ELECTRODE.search(label.replace("_", " ")):
        return Kind.UNUSED
    if system := _SYSTEM.search(label):
        return Kind.DRY if system[1].casefold() == "dry" else Kind.WET
    return Kind.UNKNOWN


def describe(reading: Reading, labels: Sequence[str], units: Sequence[str] | str = "") -> Columns:
    """Voltages become microvolts, and other quantities keep their unit. An empty unit is one not stated."""
    check_shape(reading.path.name, channels=len(labels), rate_hz=1)
    units = [units] * len(labels) if isinstance(units, str) else [unit.strip(" \0") for unit in units]
    some_voltage = any(map(microvolts_per, units))
    channels, scales = [], []
    for label, unit in zip(distinct_labels(reading, labels), units, strict=True):
        kind, scale = kind_of(label), microvolts_per(unit)
        kind = Kind.UNUSED if "CM" in labels and _DSI_SPARE.fullmatch(label) else kind
        if kind is Kind.UNUSED:
            is_voltage = not unit and not some_voltage and bool(_BODY_VOLTAGE.search(label))
        else:
            named_eeg = kind is not Kind.UNKNOWN or position(label) or label.casefold().startswith("eeg")
            is_voltage = bool(named_eeg) or not some_voltage
        if scale is None and is_voltage:
            scale = _unstated_scale(reading, label, unit)
        channels.append(Channel(label, kind, MICROVOLTS) if scale else Channel(label, Kind.UNUSED, unit))
        scales.append(scale or 1.0)
    return Columns(tuple(channels), np.array(scales))


def as_dsi(info: StreamInfo) -> StreamInfo:
    """Dry, but for a DSI headset's spare inputs, its common mode, and its reference's empty column."""

    def marked(channel: Channel) -> Channel:
        site = short_label(channel.label)
        spare = _DSI_SPARE.fullmatch(site) or site.casefold() == info.reference.casefold()
        return replace(channel, kind=Kind.UNUSED if spare or channel.kind is Kind.UNUSED else Kind.DRY)

    return replace(info, channels=tuple(map(marked, info.channels)), carrier=Carrier(), range_uv=DSI_RANGE_UV)


def _unstated_scale(reading: Reading, label: str, unit: str) -> float:
    reading.lack("unit")
    if given := reading.options.unit:
        if (scale := microvolts_per(given)) is None:
            raise ParameterError(f"'{given}' is not a unit of voltage. Give one of {', '.join(UNITS)}.")
        return scale
    if unit:
        raise reading.needs(
            "unit", f"{label} is in '{unit}', which is no known unit of voltage. Give the unit (--unit uV)."
        )
    reading.unit_assumed = True
    return 1.0


def distinct_labels(reading: Reading, labels: Sequence[str]) -> list[str]:
    """Two channels of one name could not be told apart in a pair."""
    names: dict[str, None] = {}
    for number, label in enumerate(labels, 1):
        name = wanted = label.strip() or f"Ch{number}"
        while name in names:
            name = f"{name} #{number}"
        if name != wanted and kind_of(wanted) is not Kind.UNUSED:
            reading.warn(f"more than one channel is named {wanted}, so channel {number} is now '{name}'.")
        names[name] = None
    return list(names)
