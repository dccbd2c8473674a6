"""The ERP's numbers, as tables for the eye and as measures for a study."""

from collections.abc import Callable

from processing.analyses.erp.method import ErpMethod
from processing.analyses.erp.results import Erp, ErpPair, ErpResult
from processing.evoked.peaks import Peak
from processing.evoked.wording import dropped_grid, interval_text, system
from processing.sheet import Grid, Measure, Number


def grids(result: ErpResult) -> tuple[Grid, ...]:
    losses = [
        (pair.name, role, erp.epochs_total, erp.epochs_dropped)
        for pair in result.pairs
        for role, erp in pair.sides.items()
    ]
    found = (_headline(result), _agreement(result), _peaks(result), _precision(result), dropped_grid(losses))
    return tuple(grid for grid in found if grid.rows)


def measures(pair: ErpPair, method: ErpMethod) -> list[Measure]:
    def sided(
        key: str, title: str, unit: str, read: Callable[[Erp], float | None], digits: int = 2
    ) -> Measure:
        dry, wet = (read(erp) if erp else None for erp in (pair.dry, pair.wet))
        return Measure(pair.name, key, title, unit, dry, wet, digits=digits)

    def of_peak(key: str, name: str, peak: Callable[[Erp], Peak | None]) -> list[Measure]:
        return [
            sided(f"{key}_uv", f"{name} amplitude", "µV", lambda erp: _amplitude(peak(erp))),
            sided(f"{key}_ms", f"{name} latency", "ms", lambda erp: _latency(peak(erp)), 1),
        ]

    control = Measure(pair.name, "control_r", "ERP correlation, wet with wet", joint=pair.control_r, digits=3)
    return [
        Measure(pair.name, "r", "ERP correlation", joint=pair.r, digits=3),
        *([control] if pair.control else []),
        sided("snr", "SNR", "", lambda erp: erp.snr, 1),
        *of_peak("negative", method.negative_name, lambda erp: erp.negative_peak),
        *of_peak("positive", method.positive_name, lambda erp: erp.positive_peak),
        sided("noise_uv", "Noise of the average", "µV", lambda erp: erp.noise_uv),
        sided("reliability", "Split-half reliability", "", lambda erp: erp.reliability, 3),
        sided("kept_percent", "Epochs kept", "%", lambda erp: 100 * erp.epochs_kept / erp.epochs_total, 1),
    ]


def _amplitude(peak: Peak | None) -> float | None:
    return peak.amplitude_uv if peak else None


def _latency(peak: Peak | None) -> float | None:
    return peak.latency_ms if peak else None


def _peak_cells(peak: Peak | None) -> tuple[Number, Number]:
    return Number(_amplitude(peak)), Number(_latency(peak), 1)


def _headline(result: ErpResult) -> Grid:
    names = result.parameters.negative_name, result.parameters.positive_name
    rows = [
        (
            pair.name,
            system(role),
            Number(pair.r, 3) if index == 0 else "",
            Number(erp.snr, 1),
            *_peak_cells(erp.negative_peak),
            *_peak_cells(erp.positive_peak),
            Number(erp.epochs_kept, 0),
            Number(erp.epochs_total, 0),
        )
        for pair in result.pairs
        for index, (role, erp) in enumerate(pair.sides.items())
    ]
    peaks = (f"{name} ({unit})" for name in names for unit in ("µV", "ms"))
    return Grid("Responses", ("Pair", "System", "r", "SNR", *peaks, "Epochs kept", "Of"), tuple(rows))


def _agreement(result: ErpResult) -> Grid:
    parts = ("From shared noise", "From the response", "Ceiling on that")
    header = ("Pair", "r", "95 % interval", *parts, "Wet with wet", "Trials for dry (× wet)", "Extra trials")
    rows = [
        (
            pair.name,
            Number(pair.r, 3),
            interval_text(pair.r_interval, 3),
            Number(pair.r_from_shared_noise, 3),
            Number(_r_from_response(pair), 3),
            Number(pair.r_ceiling, 3),
            Number(pair.control_r, 3),
            Number(pair.trials_ratio),
            Number(pair.extra_trials, 0),
        )
        for pair in result.pairs
        if pair.r is not None or pair.control_r is not None
    ]
    return Grid("Agreement", header, tuple(rows))


def _r_from_response(pair: ErpPair) -> float | None:
    return None if pair.r is None or pair.r_from_shared_noise is None else pair.r - pair.r_from_shared_noise


def _peaks(result: ErpResult) -> Grid:
    method = result.parameters
    rows = [
        (
            pair.name,
            system(role),
            name,
            Number(peak.amplitude_uv),
            interval_text(peak.amplitude_interval_uv),
            Number(peak.latency_ms, 1),
            interval_text(peak.latency_interval_ms, 1),
            "yes" if peak.clear else "no",
        )
        for pair in result.pairs
        for role, erp in pair.sides.items()
        for name, peak in (
            (method.negative_name, erp.negative_peak),
            (method.positive_name, erp.positive_peak),
        )
        if peak and peak.clear is not None
    ]
    header = (
        "Pair",
        "System",
        "Peak",
        "µV",
        "95 % interval (µV)",
        "ms",
        "95 % interval (ms)",
        "Clear of noise",
    )
    return Grid("Peaks", header, tuple(rows))


def _precision(result: ErpResult) -> Grid:
    names = result.parameters.negative_name, result.parameters.positive_name
    rows = [
        (
            pair.name,
            system(role),
            Number(erp.noise_uv),
            Number(erp.reliability, 3),
            Number(erp.negative_sme_uv),
            Number(erp.positive_sme_uv),
        )
        for pair in result.pairs
        for role, erp in pair.sides.items()
        if erp.epochs_kept
    ]
    errors = (f"SME, {name} window (µV)" for name in names)
    return Grid("Precision", ("Pair", "System", "Noise (µV)", "Split-half reliability", *errors), tuple(rows))
