"""A Muse headband's CSV, from muse-lsl or from Mind Monitor."""

from dataclasses import replace

from processing.session import Session
from processing.stream import Kind
from storage.readers.reading import Reading
from storage.readers.tables import general
from storage.text.layout import Layout

_SITES = ("tp9", "af7", "af8", "tp10")
_RAW = "raw "


def fits(reading: Reading, layout: Layout) -> bool:
    names = set(layout.names)
    sites = names >= set(_SITES) or names >= {_RAW + site for site in _SITES}
    return bool(names & {"timestamp", "timestamps"}) and sites and (len(names) < 10 or _RAW + "tp9" in names)


def read(reading: Reading, layout: Layout) -> Session:
    header = layout.header
    if any(name.startswith(_RAW) for name in layout.names):
        # Mind Monitor's other columns are band powers and movement, repeated from row to row.
        header = [
            title[len(_RAW) :] if name.startswith(_RAW) else title if _is_wanted(name) else general.SKIPPED
            for name, title in zip(layout.names, header, strict=True)
        ]
    session = general.read(reading, replace(layout, header=header), unit="uV")
    reading.format = "Muse CSV"
    (stream,) = session.streams
    if stream.rate_hz < 100:
        reading.warn(
            f"it has only {stream.rate_hz:.3g} rows a second. Set the recording interval to Constant."
        )
    info = replace(stream.info.marked(Kind.DRY), device="Muse", reference="Fpz")
    return replace(session, streams=(replace(stream, info=info),))


def _is_wanted(name: str) -> bool:
    return name in ("timestamp", "elements") or name.startswith("aux")
