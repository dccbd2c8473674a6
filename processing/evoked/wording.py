"""The words and table cells that the sheets of evoked responses share."""

from processing.evoked.bootstrap import Interval
from processing.evoked.conditioning import notch_frequencies
from processing.evoked.method import EpochMethod, range_text
from processing.evoked.trials import FATE_WORDS
from processing.sheet import NO_VALUE, Grid, Number, Role

_FATE_HEADS = ("Gap or end", "Marked artifact", "Flat or railed", "Over the limit", "Not kept by the other")


def system(role: Role) -> str:
    return role.value.capitalize()


def interval_text(interval: Interval | None, digits: int = 2) -> str:
    return " to ".join(str(Number(end, digits)) for end in interval) if interval else NO_VALUE


def dropped_grid(rows: list[tuple[str, Role, int, dict[str, int]]]) -> Grid:
    """From rows of pair, side, epochs in all, and those dropped by reason."""
    cells: list[tuple[str | Number, ...]] = []
    for name, role, total, dropped in rows:
        counts = [total, *(dropped.get(fate.name.lower(), 0) for fate in FATE_WORDS)]
        cells.append((name, system(role), *(Number(count, 0) for count in counts)))
    return Grid("Epochs dropped", ("Pair", "System", "Of", *_FATE_HEADS), tuple(cells))


def filter_sentence(method: EpochMethod) -> str:
    band = f"{method.band_hz[0]:g}–{method.band_hz[1]:g} Hz"
    steps = {
        "bessel": [
            f"a {band} Bessel band-pass ({method.bessel_low_pass_poles}-pole low-pass, "
            f"{method.bessel_high_pass_poles}-pole high-pass)"
        ],
        "butterworth": [f"a {band} Butterworth band-pass of order {method.butterworth_order}"],
        "chebyshev": [f"a {band} Chebyshev type II band-pass"],
    }.get(method.filter, [])
    if notches := notch_frequencies(method):
        listed = ", ".join(f"{hz:g}" for hz in notches)
        steps.insert(0, f"notches at {listed} Hz (Q = {method.notch_q:g}, where below the Nyquist frequency)")
    if not steps:
        return "Signals were not filtered."
    direction = "forwards and backwards" if method.zero_phase else "causally, which delays the peaks,"
    return f"Signals were filtered {direction} with {' and '.join(steps)}."


def epoch_sentences(method: EpochMethod, onsets: str) -> str:
    parts = [f"Epochs ran from {range_text(method.epoch_ms)} ms around each onset of {onsets}."]
    if method.blocks:
        parts.append(f"Only onsets in the blocks {', '.join(method.blocks)} were used.")
    if method.span_s:
        parts.append(f"Only onsets from {range_text(method.span_s)} s were used.")
    if method.skip_s:
        parts.append(f"Onsets in the first {method.skip_s:g} s of a recording were ignored.")
    if method.stimulus_delay_ms:
        parts.append(f"Onsets were corrected for a stimulus delay of {method.stimulus_delay_ms:g} ms.")
    if method.baseline_ms:
        parts.append(f"The mean from {range_text(method.baseline_ms)} ms was subtracted.")
    size = "in magnitude" if method.reject_by == "magnitude" else "peak to peak"
    limit = f"exceeded {method.reject_uv:g} µV {size}, " if method.reject_uv else ""
    scope = "from all signals of a pair alike" if method.common_trials else "signal by signal"
    parts.append(
        f"Epochs that {limit}were flat or railed, or touched a gap or a marked artifact were "
        f"dropped, {scope}."
    )
    return " ".join(parts)


def interval_sentence(method: EpochMethod) -> str:
    drawn = f"{method.resamples} bootstrap resamples of the trials (seed {method.seed})"
    return f"Intervals are 95 %, from {drawn}." if method.resamples else ""
