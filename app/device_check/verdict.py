"""What a device's check found, and whether that is good enough to record."""

import math
import statistics
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from app.device_check.channels import LIVE, UNUSED, ChannelHealth
from app.device_check.watching import TEST_CODES, Watch

_RATE_TOLERANCE = 0.01
_TIMING_ERROR_S = 0.25  # What bursts can do to the two ends of a short check.
_LONGEST_PAUSE_S = 2.0
_PLAUSIBLE_NOISE_UV = (0.05, 20_000.0)


@dataclass(frozen=True)
class DeviceCheck:
    address: str
    device: str
    simulated: bool
    seconds: float
    rate_hz: float
    true_rate_hz: float | None
    samples: int
    lost_samples: int
    gaps: int
    longest_pause_s: float
    has_trigger: bool
    triggers: int
    trigger_codes: dict[int, int]
    """How often each came."""
    pulses_sent: int
    markers: int
    battery_percent: float | None
    channels: tuple[ChannelHealth, ...]
    contact: dict[str, float]
    contact_unit: str
    faults: tuple[str, ...]
    notes: tuple[str, ...]
    passed: bool


def judge(address: str, watch: Watch) -> DeviceCheck:
    info, arrivals, channels, codes = (
        watch.info,
        watch.arrivals,
        watch.channels.health(),
        watch.received_codes,
    )
    faults = (*watch.troubles, *_stream_faults(watch), *_channel_faults(channels), *_pulse_faults(watch))
    contact, contact_unit = _contact(watch)
    return DeviceCheck(
        address=address,
        device=info.device,
        simulated=info.simulated,
        seconds=watch.seconds,
        rate_hz=info.rate_hz,
        true_rate_hz=arrivals.true_rate_hz,
        samples=arrivals.count,
        lost_samples=arrivals.lost,
        gaps=len(watch.gaps),
        longest_pause_s=watch.longest_pause_s,
        has_trigger=info.has_trigger,
        triggers=len(codes),
        trigger_codes=dict(sorted(Counter(codes).items())),
        pulses_sent=len(watch.sent_codes),
        markers=watch.markers,
        battery_percent=watch.battery_percent,
        channels=channels,
        contact=contact,
        contact_unit=contact_unit,
        faults=faults,
        notes=tuple(_notes(watch, channels, contact)),
        passed=not faults,
    )


def _contact(watch: Watch) -> tuple[dict[str, float], str]:
    values, scale, unit = watch.impedances_ohm, 1.0, "ohm"
    if not values and (carrier := watch.info.carrier):
        values, scale = watch.channels.carriers_uv(), carrier.ohm_per_uv or 1.0
        unit = "ohm" if carrier.ohm_per_uv else "index"
    return {label: value * scale for label, value in values.items() if math.isfinite(value)}, unit


def _stream_faults(watch: Watch) -> Iterator[str]:
    arrivals, rate_hz = watch.arrivals, watch.info.rate_hz
    if not arrivals.count:
        yield "The device connected but sent no samples. Check that it is on and started."
    if watch.gaps:
        about = "" if all(gap.exact for gap in watch.gaps.values()) else "about "
        yield (
            f"The stream broke {_times(len(watch.gaps))} and lost {about}{arrivals.lost} samples. "
            "Check the cable, or bring the receiver nearer."
        )
    if watch.longest_pause_s > _LONGEST_PAUSE_S:
        yield f"Nothing came for {watch.longest_pause_s:.1f} s. Check the link, and close busy programs."
    if true_hz := arrivals.true_rate_hz:
        tolerance = max(_RATE_TOLERANCE, _TIMING_ERROR_S / watch.seconds)
        if abs(true_hz / rate_hz - 1) > tolerance:
            yield (
                f"Samples come at {true_hz:.1f} Hz, not the stated {rate_hz:g} Hz, so every time and "
                "frequency would be wrong. Correct the rate, or look for losses that go uncounted."
            )


def _channel_faults(channels: tuple[ChannelHealth, ...]) -> Iterator[str]:
    for state in sorted({channel.state for channel in channels} - {LIVE, UNUSED}):
        labels = ", ".join(channel.label for channel in channels if channel.state == state)
        yield f"{state.capitalize()}: {labels}. Check those electrodes, their leads and the reference."


def _pulse_faults(watch: Watch) -> Iterator[str]:
    sent, received = watch.sent_codes, watch.received_codes
    # A line that never arrives may just not exist: some amplifiers have four, or one.
    expected = [code for code in sent if code in {1, *received}]
    if sent and not received:
        yield f"None of the {len(sent)} test pulses arrived. Check the trigger cable and its ground."
    elif sent and received != expected:
        yield (
            f"The test pulses came back as {_listed(received)}, not {_listed(expected)}. Look for crossed or "
            "floating lines, and for another source of triggers."
        )


def _notes(watch: Watch, channels: tuple[ChannelHealth, ...], contact: dict[str, float]) -> Iterator[str]:
    received = set(watch.received_codes)
    if not watch.info.has_trigger:
        yield "This device has no trigger line, so it can be aligned with another only roughly."
    elif not (received or watch.sent_codes):
        yield "No triggers came. To test the line, give --trigger, as in --trigger serial:COM6."
    elif received and (dead := [c for c in TEST_CODES if c in watch.sent_codes and c not in received]):
        yield f"The lines for the codes {_listed(dead)} did not arrive. Use only codes that do without them."
    if watch.arrivals.count and watch.arrivals.true_rate_hz is None:
        yield "The true rate needs a few unbroken seconds. Run the check for longer."
    if watch.impedances_ohm:
        unmeasured = [c.label for c in channels if c.state != UNUSED and c.label not in contact]
        if unmeasured:
            yield f"No impedance could be read for {', '.join(unmeasured)}. They may have no contact."
    noise = [channel.noise for channel in channels if channel.state == LIVE]
    if noise and not _PLAUSIBLE_NOISE_UV[0] < statistics.median(noise) < _PLAUSIBLE_NOISE_UV[1]:
        yield f"A signal of {statistics.median(noise):.3g} µV is unlike EEG. Check the unit or the scale."


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count} times"


def _listed(codes: list[int]) -> str:
    return ", ".join(map(str, codes[:12])) + ", ..." * (len(codes) > 12)
