"""Samples as text, with a point for the decimal mark whatever the computer's language."""

from collections import defaultdict

import numpy as np

from processing.stream import MICROVOLTS
from storage.exports.annotations import one_line
from storage.exports.recording import Recording, distinct
from storage.exports.staging import Staging
from storage.exports.tables import inert, open_csv, write_rows

_ROWS_AT_A_TIME = 4096


def write(recording: Recording, staging: Staging) -> list[str]:
    titles = (
        one_line(c.label if c.unit == MICROVOLTS else f"{c.label} ({c.unit or 'no unit'})")
        for c in recording.channels
    )
    last = ["trigger", "event"] if recording.trigger is not None else ["event"]
    events = _event_cells(recording)
    with open_csv(staging.path(f"{recording.name}.csv")) as file:
        write_rows(file, [["time_s", *distinct(titles, 200, ["time_s", *last]), *last]])
        for start in range(0, recording.count, _ROWS_AT_A_TIME):
            block = recording.samples[:, start : start + _ROWS_AT_A_TIME]
            rows = range(start, start + block.shape[1])
            # numpy gives the shortest digits that read back as the same 32-bit value.
            columns = [[f"{row / recording.rate_hz:.6f}" for row in rows]]
            columns += np.where(np.isnan(block), "", block.astype(str)).tolist()
            if recording.trigger is not None:
                columns.append(recording.trigger[rows.start : rows.stop].astype(str).tolist())
            columns.append([events.get(row, "") for row in rows])
            file.writelines(",".join(cells) + "\r\n" for cells in zip(*columns, strict=True))
    return []


def _event_cells(recording: Recording) -> dict[int, str]:
    """By row, quoted."""
    labels = defaultdict(list)
    for annotation in recording.annotations:
        first = round(annotation.onset_s * recording.rate_hz)
        labels[first].append(annotation.label)
        if annotation.duration_s:
            last = round((annotation.onset_s + annotation.duration_s) * recording.rate_hz) - 1
            labels[max(first, last)].append(f"{annotation.label} (end)")
    return {row: '"' + inert(" | ".join(texts)).replace('"', '""') + '"' for row, texts in labels.items()}
