"""Recordings that are tables of text. Each module has `fits(reading, layout)` and `read(reading, layout)`."""

from processing.session import Session
from storage.readers.annotations import SIMULATED_MARK, Annotation, annotated
from storage.readers.options import DECIMAL_MARKS
from storage.readers.reading import Reading
from storage.readers.tables import dsi, general, muse, openbci, openvibe, paper
from storage.text.layout import NotATable, find_layout

_FORMATS = (dsi, openbci, openvibe, muse, paper)


def read(reading: Reading) -> Session:
    options = reading.options
    decimal = DECIMAL_MARKS.get(options.decimal, "")
    try:
        layout = find_layout(reading.path, encoding=options.encoding, decimal=decimal)
    except NotATable as error:
        raise NotATable(f"{error} `wetdry import --help` lists the formats that WetDry reads.") from None
    if decimal or layout.style is None:
        reading.lack("decimal")
        reading.needed = layout.style is None
    reading.format = "a table"
    module = next((module for module in _FORMATS if module.fits(reading, layout)), general)
    session = module.read(reading, layout)
    if any(SIMULATED_MARK in cell for row in layout.above for cell in row):
        session = annotated(session, [Annotation(0.0, SIMULATED_MARK)])
    texts = [*session.streams[0].labels, *(event.label for event in session.events)]
    if options.encoding or (layout.code_page_guessed and not all(map(str.isascii, texts))):
        reading.lack("encoding")
        if not options.encoding:
            reading.warn(
                "its text was read as Western European. "
                "If labels look wrong, give its code page (--encoding)."
            )
    return session
