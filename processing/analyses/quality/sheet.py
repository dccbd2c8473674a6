"""The figures, tables and words of signal quality."""

from processing.analyses.quality.analyse import (
    BANDS_HZ,
    MAINS,
    MAINS_HALF_WIDTH_HZ,
    PairQuality,
    QualityResult,
)
from processing.continuous import layout
from processing.continuous.layout import DENSITY, FREQUENCY, INTERVAL, interval_text, sides
from processing.continuous.method import hertz
from processing.head_maps import head_map_pages
from processing.sheet import Axis, Curve, Grid, Guide, Measure, Number, Plot, Role, Sheet

_MAPPED = ("r", "alpha_uv2", "mains_uv2")


def lay_out(result: QualityResult) -> Sheet:
    measures = tuple(measure for pair in result.pairs for measure in _measures(pair))
    compared = [pair for pair in result.pairs if any(band.ratio_db is not None for band in pair.bands)]
    names = {pair.name for pair in compared}
    spectra = [plot for pair in result.pairs if pair.name not in names and (plot := _spectra(pair)).curves]
    caption = (
        "Spectra; dry power over wet, with its 95 % interval; and coherence, with its 95 % chance level."
    )
    plots = [plot(pair) for pair in compared for plot in (_spectra, _ratios, _coherence)]
    return Sheet(
        "Signal quality",
        (
            *layout.paged("Quality", plots, caption, 3),
            *layout.paged("Spectra", spectra, "Spectra of the unfiltered signals."),
            *head_map_pages([measure for measure in measures if measure.key in _MAPPED]),
        ),
        (_bands(result), _agreement(result)),
        measures,
        layout.finding("Against wet, the power of dry is", [_phrase(pair) for pair in compared])
        if compared
        else "",
        _methods(result),
    )


def _spectra(pair: PairQuality) -> Plot:
    curves = tuple(
        Curve(side.frequencies_hz, side.density_uv2_hz, role, role.capitalize())
        for role, side in sides(pair)
        if side.frequencies_hz is not None
    )
    return Plot(pair.name, FREQUENCY, DENSITY, curves)


def _ratios(pair: PairQuality) -> Plot:
    curve = layout.bars(
        [x.ratio_db for x in pair.bands], [x.ratio_interval_db for x in pair.bands], Role.NEUTRAL
    )
    names = Axis("Band", categories=tuple(band.name for band in pair.bands))
    return Plot(pair.name, names, Axis("Dry over wet", "dB"), (curve,), (Guide("y", 0),))


def _coherence(pair: PairQuality) -> Plot:
    y = Axis("Coherence", limits=(0, 1.03))
    if not (found := pair.coherence):
        return Plot(pair.name, FREQUENCY, y)
    return Plot(
        pair.name,
        FREQUENCY,
        y,
        (Curve(found.frequencies_hz, found.values),),
        (Guide("y", found.chance, "Chance"),),
    )


def _power(pair: PairQuality, role: Role, band: str) -> float | None:
    side = getattr(pair, role)
    return side.power_uv2.get(band) if side else None


def _bands(result: QualityResult) -> Grid:
    rows: layout.Rows = tuple(
        (
            pair.name,
            f"{band.name}, {hertz(band.band_hz)}",
            *(Number(_power(pair, role, band.name)) for role in (Role.DRY, Role.WET)),
            Number(band.ratio_db, 1),
            interval_text(band.ratio_interval_db, 1),
            Number(band.ratio_without_artifacts_db, 1),
            Number(band.coherence),
        )
        for pair in result.pairs
        for band in pair.bands
    )
    ratios = ("Dry over wet (dB)", INTERVAL, "Without artifacts (dB)")
    return Grid("Power and coherence", ("Pair", "Band", "Dry (µV²)", "Wet (µV²)", *ratios, "Coherence"), rows)


def _agreement(result: QualityResult) -> Grid:
    rows: layout.Rows = tuple(
        (
            x.name,
            Number(x.r, 3),
            interval_text(x.r_interval, 3),
            Number(x.r_without_hum, 3),
            Number(x.r_without_artifacts, 3),
        )
        for x in result.pairs
    )
    return Grid("Broadband correlation", ("Pair", "r", INTERVAL, "Without hum", "Without artifacts"), rows)


def _measures(pair: PairQuality) -> list[Measure]:
    measures = [Measure(pair.name, "r", "Broadband r", joint=pair.r)]
    for band in pair.bands:
        name, title = band.name, band.name.capitalize()
        dry, wet = _power(pair, Role.DRY, name), _power(pair, Role.WET, name)
        measures.append(Measure(pair.name, f"{name}_uv2", f"{title} power", "µV²", dry, wet))
        if name != MAINS:
            measures.append(
                Measure(pair.name, f"{name}_coherence", f"{title} coherence", joint=band.coherence)
            )
    return measures


def _phrase(pair: PairQuality) -> str:
    eeg = [band.ratio_db for band in pair.bands if band.name != MAINS and band.ratio_db is not None]
    mains_db = pair.bands[-1].ratio_db
    hum = "" if mains_db is None else f" and {mains_db:+z.1f} dB at the mains"
    return f"{min(eeg):+z.1f} to {max(eeg):+z.1f} dB in the EEG's bands{hum} ({pair.name})"


def _methods(result: QualityResult) -> str:
    method, bands = result.parameters, ", ".join(f"{name} {hertz(hz)}" for name, hz in BANDS_HZ.items())
    filtered = dict.fromkeys(hertz(pair.r_band_hz) for pair in result.pairs if pair.r_band_hz)
    return layout.paragraph(
        layout.welch_sentence(method),
        layout.artifacts_sentence(method),
        f"Power was integrated over {bands} and the mains ±{MAINS_HALF_WIDTH_HZ:g} Hz, and compared as "
        "10 log10(dry / wet).",
        f"Magnitude-squared coherence and Pearson's r were computed within {' or '.join(filtered)} "
        "(Butterworth of order 4, forwards and backwards)." * bool(filtered),
        layout.bootstrap_sentence(method),
    )
