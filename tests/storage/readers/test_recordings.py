"""Every public recording gives what its manifest says, which other readers measured."""

import json
from collections import Counter

import numpy as np
import pytest
import pyxdf

from processing.onsets import find_onsets
from processing.stream import Kind
from processing.triggers import pulses
from storage.readers import ReadOptions, read_file
from tests.conftest import DATA

MANIFEST = json.loads((DATA / "manifest.json").read_text("utf-8")) if DATA.is_dir() else []
RECORDINGS = {entry["file"]: entry for entry in MANIFEST if "rate_hz" in entry}
XDF_FILES = {entry["file"]: entry for entry in MANIFEST if "streams" in entry}
TRIGGER_LINES = ("Trigger", "Status")


def expected_marks(entry):
    """The manifest's events, as counts of labels and of trigger codes."""
    events = entry["events"]
    if codes := events.get("status_low16_changes_to"):
        return {}, codes | {"255": codes["255"] + 1}  # The line's level at the first sample counts too.
    if "trigger_onsets" in events:
        return events.get("comments", {}), events["trigger_onsets"]
    if entry["format"] == "muse-lsl CSV":
        return {}, events
    names = {"TypeID 7 (Trigger 4)": "Trigger 4", "New Segment/": "New Segment"}
    return {names.get(label, label.removesuffix(".0")): count for label, count in events.items()}, None


@pytest.mark.parametrize("name", RECORDINGS)
def test_a_recording_matches_its_manifest(data, name):
    entry, options = RECORDINGS[name], None
    if entry["kind"] == "wetdry":
        options = ReadOptions(250, tuple(entry["channels"]), "uV", data / entry["sidecars"][0])
    session = read_file(data / name, options)
    stream, check = session.streams[0], entry["check"]
    assert (stream.rate_hz, stream.sample_count) == (entry["rate_hz"], entry["samples"])
    assert stream.duration_s == pytest.approx(entry["duration_s"], abs=1e-3)
    assert session.sources[0].sha256 == entry["sha256"]
    labels = [label.replace("physical ", "Ch") for label in entry["channels"] if label not in TRIGGER_LINES]
    assert sorted(label for one in session.streams for label in one.labels) == sorted(labels)

    values = stream.read([stream.labels.index(check["channel"].replace("physical ", "Ch"))]).astype(float)
    values *= 1000 if entry["kind"] == "gdf" else 1  # Its check values are in nanovolts.
    measured = values[0, 0], values[-1, 0], values.mean(), values.std()
    assert measured == pytest.approx([check[key] for key in ("first", "last", "mean", "std")], abs=2e-3)

    events, codes = expected_marks(entry)
    assert Counter(event.label for event in session.events) == events
    assert codes is None or Counter(map(str, pulses(stream.trigger_changes)[:, 1])) == codes


@pytest.mark.parametrize("name", XDF_FILES)
def test_an_xdf_file_matches_its_manifest(data, name):
    session, entries = read_file(data / name), XDF_FILES[name]["streams"]
    sampled = [entry for entry in entries if "check" in entry]
    assert len(session.streams) == len(sampled)
    for entry in sampled:
        stream = session.stream(entry["name"])
        assert (stream.rate_hz, *stream.data.shape) == (
            entry["rate_hz"],
            entry["samples"],
            entry["n_channels"],
        )
        values = stream.read([0]).astype(float)
        assert (values[0, 0], values.std()) == pytest.approx(
            (entry["check"]["first"], entry["check"]["std"]), abs=2e-3
        )
        assert len(stream.gaps) == entry["raw_backward_jumps_over_1s"]
        assert (stream.info.channels[0].kind is Kind.UNUSED) == (entry["type"] != "EEG")
    marked = next((entry for entry in entries if "events" in entry), None)
    assert Counter(event.label for event in session.events) == (marked["events"] if marked else {})


def test_xdf_markers_fall_on_the_samples_that_pyxdf_gives_them_across_a_clock_reset(data):
    markers, eeg = pyxdf.load_xdf(data / "xdf/clock_resets.xdf")[0]
    inside = [np.abs(eeg["time_stamps"] - t).min() < 0.011 for t in markers["time_stamps"]]
    expected = np.searchsorted(eeg["time_stamps"], markers["time_stamps"][inside] - 0.005)
    session = read_file(data / "xdf/clock_resets.xdf")
    found = find_onsets(session, session.streams[0], [event.label for event in session.events]).samples
    assert len(expected) > 170
    assert np.abs(found[:, np.newaxis] - expected).min(axis=0).max() <= 1


def test_a_dsi_recording_is_the_same_as_csv_and_as_edf(data):
    text, binary = (read_file(data / f"dsi_{x}" / f"dsi24_v1.08.31_ssvep8_raw.{x}") for x in ("csv", "edf"))
    (a,), (b,) = text.streams, binary.streams
    scalp = [column for column, channel in enumerate(a.info.channels) if channel.kind is Kind.DRY]
    assert len(scalp) == 20
    assert [c.kind for c in a.info.channels] == [c.kind for c in b.info.channels]
    np.testing.assert_allclose(a.read(scalp, 0, b.sample_count), b.read(scalp), atol=0.35)
    assert a.info.delay_samples == b.info.delay_samples == 0
    assert text.details.started == binary.details.started == "2018-04-20T11:36:13"


def test_the_first_triggers_of_a_dsi_edf_fall_on_their_samples(data):
    name = "dsi_edf/dsi7_2026_triggers_raw.edf"
    eeg, movement = read_file(data / name).streams
    assert pulses(eeg.trigger_changes)[:5, 0].tolist() == RECORDINGS[name]["events"]["first_onset_samples"]
    assert (movement.rate_hz, [c.unit for c in movement.info.channels]) == (30, ["g"] * 3)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("dsi_csv/dsi24_v1.08.60_decimal_comma_raw.csv", "may have lost their sign"),
        ("gdf/openvibe_ssvep_13_17_21.gdf", "unit may be wrong"),
        ("xdf/clock_resets.xdf", "states 100 Hz, but its time stamps give 92."),
    ],
)
def test_a_doubtful_recording_is_named_with_its_doubt(data, name, words):
    assert any(w.startswith(name.split("/")[1]) and words in w for w in read_file(data / name).warnings)
