"""A BIDS dataset, new or added to. Each stream is an acquisition, in BrainVision's format."""

import json
import re
import unicodedata
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne_bids

from processing import VERSION
from processing.errors import WriteError
from processing.stream import MICROVOLTS
from storage.exports.annotations import Annotation, one_line
from storage.exports.recording import Recording
from storage.exports.staging import Staging
from storage.exports.tables import inert
from storage.exports.writers import brainvision
from storage.exports.writers.fif import channel_type, to_raw

_DESCRIPTION = "dataset_description.json"
_READMES = ("README", "README.md", "README.rst", "README.txt")
_CHANNEL_COLUMNS = {
    "electrode_kind": {"Description": "What sat on the channel: dry, wet, unknown or unused."},
    "impedance": {"Description": "The first contact impedance measured in the session.", "Units": "kOhm"},
}


def write(recording: Recording, staging: Staging) -> list[str]:
    place, said = _place(recording, staging)
    if "eeg" not in map(channel_type, recording.channels):
        return said + _write_as_source(recording, place, staging)
    staging.path(place.fpath.relative_to(staging.folder))
    scans = mne_bids.BIDSPath(place.subject, place.session, suffix="scans", extension=".tsv", root=place.root)
    for name in (_DESCRIPTION, *_READMES, "participants.tsv", "participants.json"):
        staging.amend(name)
    staging.amend(scans.fpath.relative_to(staging.folder))
    columns = staging.folder / "participants.json"
    described = columns.read_bytes() if columns.exists() else None
    _describe_dataset(staging.folder)
    raw = to_raw(_for_tables(recording))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of a recording with no events, and of the trigger line's unit.
            mne_bids.write_raw_bids(
                raw,
                place,
                event_id=_event_ids(recording.annotations),
                format="BrainVision",
                allow_preload=True,
                overwrite=True,
                verbose="error",
            )
    except (ValueError, KeyError, IndexError, RuntimeError) as error:
        raise WriteError(
            f"The dataset in {staging.target} could not be added to ({error}), and was not changed. Check "
            "its participants.tsv and README with the BIDS validator, or export to a new folder."
        ) from error
    if described:  # The lab may have described columns of its own.
        columns.write_bytes(described)
    _describe_recording(place, recording)
    _describe_channels(place, recording)
    return said


def _write_as_source(recording: Recording, place: Any, staging: Staging) -> list[str]:
    """BIDS has no EEG file without EEG in it, but lets sourcedata hold anything."""
    name = Path("sourcedata", place.fpath.stem.removesuffix("_eeg"))
    brainvision.write(replace(recording, name=str(name)), staging)
    return [f"'{recording.name}' has no EEG channel, so it is kept as {name}.vhdr."]


def _place(recording: Recording, staging: Staging) -> tuple[Any, list[str]]:
    given = recording.details.subject.removeprefix("sub-")
    subject = _label(given) or "unnamed"
    place = mne_bids.BIDSPath(
        subject=subject,
        session=_label(recording.details.session.removeprefix("ses-")) or None,
        task=_label(recording.protocol) or "recording",
        acquisition=_label(recording.name) or "stream",
        datatype="eeg",
        suffix="eeg",
        extension=".vhdr",
        root=staging.folder,
    )
    while place.fpath.exists():  # Two streams' names differ only in what a label cannot hold.
        place.update(acquisition=f"{place.acquisition}x")
    renamed = (
        f"BIDS needs a subject's code of letters and digits, so it is '{subject}'. --subject sets another."
    )
    return place, [] if subject == given else [renamed]


def _label(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", text))[:30]


def _for_tables(recording: Recording) -> Recording:
    """Labels become cells of tab-separated tables, which people open in spreadsheets."""
    return replace(
        recording,
        channels=tuple(replace(channel, label=_cell(channel.label)) for channel in recording.channels),
        annotations=[replace(a, label=_cell(a.label)) for a in recording.annotations],
    )


def _cell(text: str) -> str:
    return inert(text.replace('"', "'"))


def _event_ids(annotations: list[Annotation]) -> dict[str, int] | None:
    """Trigger codes where they tell labels apart, and numbers from 1001 for the rest."""
    ids: dict[str, int] = {}
    for label, code in {_cell(a.label): a.code for a in annotations}.items():
        taken = set(ids.values())
        ids[label] = code if code > 0 and code not in taken else max([1000, *taken]) + 1
    return ids or None


def _describe_dataset(root: Path) -> None:
    if not (root / _DESCRIPTION).exists():
        mne_bids.make_dataset_description(
            path=root,
            name="Dry and wet EEG electrodes compared",
            generated_by=[{"Name": "WetDry", "Version": VERSION}],
            verbose="error",
        )


def _describe_recording(place: Any, recording: Recording) -> None:
    path = place.copy().update(extension=".json").fpath
    sidecar = json.loads(path.read_text(encoding="utf-8-sig"))
    sidecar["Manufacturer"] = "n/a"  # mne-bids would name the format's maker.
    sidecar["ManufacturersModelName"] = recording.device or "n/a"
    sidecar["EEGReference"] = recording.reference or "n/a"
    if recording.simulated:
        sidecar["TaskDescription"] = "SIMULATED DATA: no person was recorded."
    path.write_text(json.dumps(sidecar, indent=4), encoding="utf-8")


def _describe_channels(place: Any, recording: Recording) -> None:
    path = place.copy().update(suffix="channels", extension=".tsv").fpath
    header, *rows = (line.split("\t") for line in path.read_text(encoding="utf-8-sig").splitlines())
    for row, channel, ohm in zip(rows, recording.channels, recording.impedances_ohm, strict=False):
        if channel.unit and channel.unit != MICROVOLTS:
            row[header.index("units")] = _cell(one_line(channel.unit))
        row += [channel.kind.value, "n/a" if ohm is None else f"{ohm / 1000:.1f}"]
    if recording.trigger is not None:
        rows[-1] += ["unused", "n/a"]
    lines = ("\t".join(row) + "\n" for row in ([*header, *_CHANNEL_COLUMNS], *rows))
    path.write_text("".join(lines), encoding="utf-8", newline="")
    path.with_suffix(".json").write_text(json.dumps(_CHANNEL_COLUMNS, indent=4), encoding="utf-8")
