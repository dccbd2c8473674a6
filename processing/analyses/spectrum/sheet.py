"""The figures, tables and words of an SNR."""

from processing.analyses.spectrum.analyse import Block, PairSpectrum, SpectrumResult
from processing.continuous import layout
from processing.continuous.layout import DENSITY, FREQUENCY, INTERVAL, interval_text, of, sides
from processing.continuous.method import hertz
from processing.continuous.reading.reader import ROLES
from processing.head_maps import head_map_pages
from processing.sheet import Curve, Grid, Guide, Measure, Number, Plot, Sheet

_NAMES = {"alpha": "alpha", "ssvep": "SSVEP"}


def lay_out(result: SpectrumResult) -> Sheet:
    name = _NAMES[result.parameters.band]
    title = f"{name[0].upper()}{name[1:]} SNR"
    blocks = [(pair, block) for pair in result.pairs for block in pair.blocks]
    measures = tuple(_measure(pair, block, title) for pair, block in blocks)
    caption = "The SNR is the mean density in the shaded bands over that in the rest of "
    plots = [_spectra(pair.name, block) for pair, block in blocks]
    first = "".join(f" ({pair.label})" for pair in result.pairs[:1])
    return Sheet(
        title,
        (
            *layout.paged("Spectra", plots, f"{caption}{hertz(result.parameters.signal_hz)}."),
            *head_map_pages(measures),
        ),
        (_headline(title, blocks), _details(blocks)),
        measures,
        layout.finding(f"The {name} SNR{first} is", layout.by_system(result.pairs, "snr_db", "{:z.1f} dB")),
        _methods(result),
    )


def _spectra(name: str, block: Block) -> Plot:
    curves = tuple(
        Curve(side.frequencies_hz, side.density_uv2_hz, role, _legend(role, side.snr_db))
        for role, side in sides(block, ROLES)
        if side.frequencies_hz is not None
    )
    guides = tuple(Guide("x", low, until=high) for low, high in block.bands_hz)
    return Plot(f"{name}, {block.label}", FREQUENCY, DENSITY, curves, guides)


def _legend(role: str, snr_db: float | None) -> str:
    return f"{role.capitalize()}, " + ("excluded" if snr_db is None else f"{snr_db:z.1f} dB")


def _measure(pair: PairSpectrum, block: Block, title: str) -> Measure:
    key, title = (
        ("snr_db", title) if block is pair.blocks[0] else (f"snr_db_{block.label}", f"{title}, {block.label}")
    )
    return Measure(pair.name, key, title, "dB", of(block.dry, "snr_db"), of(block.wet, "snr_db"), digits=1)


def _headline(title: str, blocks: list[tuple[PairSpectrum, Block]]) -> Grid:
    rows: layout.Rows = tuple(
        (
            pair.name,
            block.label,
            *(Number(of(side, "snr_db"), 1) for side in (block.dry, block.wet)),
            Number(block.difference_db, 1),
            interval_text(block.difference_interval_db, 1),
        )
        for pair, block in blocks
    )
    return Grid(title, ("Pair", "Block", "Dry (dB)", "Wet (dB)", "Dry − wet (dB)", INTERVAL), rows)


def _details(blocks: list[tuple[PairSpectrum, Block]]) -> Grid:
    rows: layout.Rows = tuple(
        (
            pair.name,
            block.label,
            str(role),
            Number(side.snr_db, 1),
            interval_text(side.snr_interval_db, 1),
            Number(side.response_uv2_hz),
            Number(side.noise_uv2_hz),
            Number(side.peak_hz, 1),
        )
        for pair, block in blocks
        for role, side in sides(block, ROLES)
    )
    figures = ("SNR (dB)", INTERVAL, "Response (µV²/Hz)", "Noise (µV²/Hz)", "Peak (Hz)")
    return Grid("Each signal", ("Pair", "Block", "Signal", *figures), rows)


def _methods(result: SpectrumResult) -> str:
    method = result.parameters
    blocks = [block for pair in result.pairs[:1] for block in pair.blocks]
    bands = dict.fromkeys(", ".join(map(hertz, block.bands_hz)) for block in blocks)
    walking = (
        "Nothing was cut during walking, where a signal with a noise floor over "
        f"{method.walking_floor_uv2_hz:g} µV²/Hz was excluded."
    )
    return layout.paragraph(
        f"Following Tăuțan and others, {layout.chebyshev_clause(method.filter_hz)}.",
        layout.artifacts_sentence(method),
        walking * any(block.walking for block in blocks),
        layout.welch_sentence(method),
        f"The SNR is the mean density in {' or in '.join(bands)} over that in the rest of "
        f"{hertz(method.signal_hz)}, in decibels ({', '.join(block.label for block in blocks)}).",
        layout.bootstrap_sentence(method),
    )
