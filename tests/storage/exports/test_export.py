"""Every export is read back by MNE-Python, mne-bids or pandas, never by WetDry's own readers."""

import json
import locale
import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import mne
import mne_bids
import numpy as np
import pandas as pd
import pytest

from processing.errors import AnalysisError, Cancelled, WriteError
from processing.session import BadChannel, Details, Event, Session, Span, SpanKind
from processing.stream import Channel, ContactHistory, Gap
from storage.exports import FORMATS, export_session
from tests.builders import make_stream

RATE = 300
BINARY = [name for name in FORMATS if name != "csv"]
DETAILS = Details(
    "Zoë Müller", "visit 1", "Operator Jones", notes="Lives here", started="2025-03-04T15:00:07"
)


def sine(times_s, hz=10.0):
    return 50 * np.sin(2 * np.pi * hz * times_s)


def pulses_at(samples, count, code=1):
    line = np.zeros(count, int)
    for sample in samples:
        line[sample : sample + 3] = code
    return line


def one_stream(count=1000, rate_hz=RATE, signals=None, **stream):
    times_s = np.arange(count) / rate_hz
    return make_stream(
        "dry", rate_hz, signals or {"F3": sine(times_s), "P3": 200 + sine(times_s, 3)}, **stream
    )


def read_back(folder, name="dry"):
    (path,) = (
        p for p in folder.rglob("*") if re.fullmatch(rf"(.*acq-)?{name}(_eeg)?\.(edf|bdf|vhdr|fif)", p.name)
    )
    if path.parent == folder:
        return mne.io.read_raw(path, verbose="error")
    return mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(path), verbose="error")


def microvolts(raw, label):
    return raw.get_data([label])[0] * 1e6


def events(raw):
    """Samples by label, without the type that BrainVision puts first, and without EDF's padding."""
    found = {}
    for annotation in raw.annotations:
        label = re.sub(r"^(Comment/|Stimulus/S *)", "", annotation["description"])
        if not label.startswith(("BAD_ACQ_SKIP", "New Segment")):
            found.setdefault(label, []).append(round(annotation["onset"] * raw.info["sfreq"]))
    return found


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("format", BINARY)
def test_fault_16_a_sine_recorded_at_15_00_comes_back_right(tmp_path, format):
    session = Session(
        (one_stream(trigger=pulses_at([150, 600], 1000, 7)),),
        events=(Event(0.5, "tone", 7), Event(1.0, "a, b: ü")),
        spans=(Span(1.5, 2.5, "rest"), Span(3.0, 9.0, "blink", SpanKind.ARTIFACT)),
        details=DETAILS,
    )
    export_session(session, tmp_path, format)
    raw = read_back(tmp_path)
    assert raw.info["sfreq"] == pytest.approx(RATE, rel=1e-9)
    assert raw.info["meas_date"] == datetime(2025, 3, 4, 15, 0, 7, tzinfo=UTC)
    np.testing.assert_allclose(microvolts(raw, "F3")[:1000], sine(np.arange(1000) / RATE), atol=0.002)
    np.testing.assert_array_equal(raw.get_data(["Trigger"])[0, :1000], session.streams[0].trigger)
    assert events(raw) == {"tone": [150], "a, b: ü": [300], "rest": [450], "7": [600], "BAD_blink": [900]}


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("name", ["dsi24_v1.08.120_raw.csv", "dsi24_v1.08.31_ssvep8_raw.csv"])
def test_a_real_recording_comes_back_within_a_twentieth_of_a_microvolt(wetdry, data, tmp_path, format, name):
    source = data / "dsi_csv" / name
    expected = pd.read_csv(source, comment="#")
    said = wetdry("export", "--dry", source, "--format", format, "-o", tmp_path, "--json").json
    signals = expected.iloc[:, 1 : list(expected).index("Trigger")]
    if format == "csv":
        table = pd.read_csv(said["files"][0])
        found, onsets = table[list(signals)].to_numpy().T, list(np.flatnonzero(table.event.notna()))
    else:
        raw = read_back(tmp_path)
        found = raw.get_data(list(signals), stop=len(expected)) * 1e6
        onsets = sorted(sample for samples in events(raw).values() for sample in samples)
    errors_uv = np.abs(found - signals.to_numpy().T).max(axis=1)
    assert errors_uv.max() <= 0.05 or (
        format == "edf" and "120" not in name and "BDF" in str(said["warnings"])
    )
    assert onsets == list(np.flatnonzero(expected.Comments.notna()))


@pytest.mark.parametrize("format", BINARY)
def test_a_real_recordings_triggers_come_back_on_their_samples(wetdry, data, tmp_path, format):
    source = data / "dsi_edf" / "dsi7_2026_triggers_raw.edf"
    expected = mne.find_events(mne.io.read_raw(source, verbose="error"), verbose="error")
    files = wetdry("export", "--dry", source, "--format", format, "-o", tmp_path, "--json").json["files"]
    (motion,) = (x for x in files if "Hz" in Path(x).name and x.endswith((".edf", ".bdf", ".vhdr", ".fif")))
    assert mne.io.read_raw(motion, verbose="error").ch_names == ["Ax", "Ay", "Az"]
    assert events(read_back(tmp_path)) == {
        str(code): expected[expected[:, 2] == code, 0].tolist() for code in set(expected[:, 2])
    }


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("count", [1, 2])
def test_fault_14_one_or_two_samples_and_no_events_are_exported(tmp_path, format, count):
    empty = make_stream("wet", 600, {"F1": []})
    exported = export_session(Session((one_stream(count), empty)), tmp_path, format)
    assert "'wet' holds no samples, so it has no file." in exported.warnings
    values = pd.read_csv(exported.files[0]).P3 if format == "csv" else microvolts(read_back(tmp_path), "P3")
    np.testing.assert_allclose(values[:count], 200 + sine(np.arange(count) / RATE, 3), atol=0.001)


def test_fault_14_no_samples_at_all_is_a_clear_error(tmp_path):
    with pytest.raises(WriteError, match="no samples"):
        export_session(Session((one_stream(0),)), tmp_path / "out", "edf")
    assert not contents(tmp_path)


@pytest.mark.parametrize("format", BINARY)
def test_a_gap_is_marked_and_later_events_keep_their_times(tmp_path, format):
    stream = one_stream(trigger=pulses_at([700], 1000), gaps=[Gap(400, 60)])
    exported = export_session(Session((stream,)), tmp_path, format)
    raw = read_back(tmp_path)
    assert events(raw) == {"BAD_gap": [400], "1": [760]}
    np.testing.assert_allclose(microvolts(raw, "F3")[460:1060], stream.data[400:, 0], atol=0.002)
    assert "lacks 60 samples" in exported.warnings[0]


def test_a_headsets_delay_moves_events_onto_the_signal(tmp_path):
    stream = one_stream(trigger=pulses_at([100], 1000), delay_samples=16)
    export_session(Session((stream,)), tmp_path, "fif")
    raw = read_back(tmp_path)
    assert events(raw) == {"1": [116]}
    assert mne.find_events(raw, verbose="error")[:, 0].tolist() == [116]


def test_sixteen_bits_warn_of_a_wide_range_and_bdf_holds_it(tmp_path):
    values = np.linspace(-50_000, 50_000, 900) + sine(np.arange(900) / RATE)
    session = Session((one_stream(signals={"Drifting": values, "Quiet": values / 100}),))
    (warning,) = export_session(session, tmp_path / "edf", "edf").warnings
    worst_uv = np.abs(microvolts(read_back(tmp_path / "edf"), "Drifting") - values).max()
    assert "range of Drifting finely" in warning and "BDF" in warning
    assert float(re.search(r"up to (\S+) µV", warning)[1]) == pytest.approx(worst_uv, rel=0.05)
    assert not export_session(session, tmp_path / "bdf", "bdf").warnings
    np.testing.assert_allclose(microvolts(read_back(tmp_path / "bdf"), "Drifting"), values, atol=0.01)


@pytest.mark.parametrize("rate_hz", [0.5, 127.5, 256.41, 499.9873, 1000.012])
def test_edf_keeps_events_on_their_samples_at_any_rate(tmp_path, rate_hz):
    count = round(200 * rate_hz)
    stream = one_stream(count, rate_hz, trigger=pulses_at([count - 10], count))
    warnings = export_session(Session((stream,)), tmp_path, "edf").warnings
    raw = read_back(tmp_path)
    assert events(raw) == {"1": [count - 10]}
    assert raw.info["sfreq"] == pytest.approx(rate_hz, rel=0.5 / count) or "nearest" in warnings[0]


def test_codes_too_large_for_edf_are_still_events(tmp_path):
    exported = export_session(Session((one_stream(trigger=pulses_at([5], 1000, 250000)),)), tmp_path, "edf")
    assert events(read_back(tmp_path)) == {"250000": [5]}
    assert "only events" in exported.warnings[0]


@pytest.mark.parametrize("format", FORMATS)
def test_users_text_stays_text_in_names_labels_and_cells(tmp_path, format):
    labels = [
        "=1+1",
        "Trigger",
        "trigger",
        "a,b\tc",
        "Электрод на затылке 1",
        "Электрод на затылке 2",
    ]
    stream = one_stream(
        signals={label: np.full(600, float(i)) for i, label in enumerate(labels)}, trigger=[0] * 600
    )
    streams = (replace(stream, name="../up"), replace(stream, name="..\\UP"))
    session = Session(
        streams, (Event(1, '@x\n"y";=z', stream="../up"),), details=Details("../李"), simultaneous=False
    )
    files = export_session(session, tmp_path / "out", format).files
    assert {path for path in tmp_path.rglob("*") if path.is_file()} == set(files)
    assert all(path.is_relative_to(tmp_path / "out") for path in files)
    for path in files:
        if path.suffix in (".csv", ".tsv"):
            assert not re.search(r'(^|[,;\t])"?[=@]', path.read_text(encoding="utf-8-sig"), re.MULTILINE)
        elif path.suffix in (".edf", ".bdf", ".vhdr", ".fif"):
            values = mne.io.read_raw(path, verbose="error").get_data()[:6, 0] * 1e6
            np.testing.assert_allclose(values, range(6), atol=1e-3)
    assert sum(path.suffix in (".csv", ".edf", ".bdf", ".vhdr", ".fif") for path in files) == 2


@pytest.mark.parametrize("format", FORMATS)
def test_an_anonymous_export_holds_no_name_date_or_serial_number(tmp_path, format):
    stream = replace(one_stream(device="DSI-24 SN:3129"), name="Jones_at_home")
    files = export_session(Session((stream,), details=DETAILS), tmp_path, format, anonymous=True).files
    for path in files:
        found = re.search(
            rb"ller|Jones|Lives|visit|SN:|2025-?03|MAR-2025", path.name.encode() + path.read_bytes()
        )
        assert not found, path
    if format != "csv":
        date = read_back(tmp_path, "stream1").info["meas_date"]
        assert date is None or date.year == 1985  # EDF+'s date for none.


@pytest.mark.parametrize("format", FORMATS)
def test_simulated_data_say_so(tmp_path, format):
    files = export_session(Session((one_stream(simulated=True),)), tmp_path, format).files
    labels = list(pd.read_csv(files[0]).event) if format == "csv" else events(read_back(tmp_path))
    assert "SIMULATED DATA" in labels


def test_impedances_bad_channels_and_other_units_go_where_there_is_a_place(tmp_path):
    contact = ContactHistory(("F3", "CMF"), np.arange(2.0), np.array([[np.nan, 1e5], [450e3, 1e5]]))
    stream = replace(one_stream(), contact=contact)
    stream = replace(
        stream, info=replace(stream.info, channels=(stream.info.channels[0], Channel("P3", unit="g")))
    )
    session = Session((stream,), bad_channels=(BadChannel("dry", "F3"),))
    export_session(session, tmp_path / "bv", "brainvision")
    raw = read_back(tmp_path / "bv")
    assert {label: (z["imp"], z["imp_unit"]) for label, z in raw.impedances.items()} == {"F3": (450, "kOhm")}
    assert raw.get_data(["P3"])[0, 0] == 200
    export_session(session, tmp_path / "bids", "bids")
    table = pd.read_csv(next(tmp_path.rglob("*channels.tsv")), sep="\t").set_index("name")
    assert (table.impedance["F3"], table.status["F3"], table.units["P3"]) == (450, "bad", "g")


def test_bids_adds_a_subject_and_keeps_what_the_lab_wrote(tmp_path):
    session = Session((one_stream(),))
    export_session(session, tmp_path, "bids", subject="01")
    (tmp_path / "dataset_description.json").write_text('{"Name": "Ours", "BIDSVersion": "1.9.0"}')
    (tmp_path / "participants.json").write_text('{"hair": {"Description": "0 to 3"}}')
    export_session(session, tmp_path, "bids", subject="02")
    assert list(pd.read_csv(tmp_path / "participants.tsv", sep="\t").participant_id) == ["sub-01", "sub-02"]
    assert json.loads((tmp_path / "dataset_description.json").read_text())["Name"] == "Ours"
    assert "hair" in json.loads((tmp_path / "participants.json").read_text())
    with pytest.raises(WriteError, match="already exists"):
        export_session(session, tmp_path, "bids", subject="02")


def two_amplifiers():
    """Wet starts 1.5 s late and runs 100 ppm fast. The dry signal lags its trigger by 16 samples."""
    tones_s = 2 + np.cumsum(np.random.default_rng(0).uniform(0.6, 1.4, 55))
    dry_s, wet_s = np.arange(18000) / RATE, 1.5 + np.arange(36000) / (600 * 1.0001)
    dry_line, wet_line = (pulses_at(np.searchsorted(t, tones_s), len(t)) for t in (dry_s, wet_s))
    dry_signals = {"Cz": 1e4 + sine(dry_s - 16 / RATE, 2), "Fast": sine(dry_s - 16 / RATE, 110)}
    dry = make_stream("dry", RATE, dry_signals, trigger=dry_line, delay_samples=16)
    return dry, make_stream("wet", 600, {"Cz": sine(wet_s, 2)}, trigger=wet_line)


def test_one_clock_undoes_offset_drift_and_delay(tmp_path):
    dry, wet = two_amplifiers()
    export_session(Session((dry, wet)), tmp_path, "fif", one_clock=True)
    raw = read_back(tmp_path, "together")
    assert raw.n_times / 600 == pytest.approx(58.5 - 16 / RATE, abs=0.02)
    np.testing.assert_allclose(microvolts(raw, "Cz wet"), wet.data[: raw.n_times, 0], atol=1e-4)
    # At 2 Hz, 1 µV is 1.6 ms, under half a dry sample.
    np.testing.assert_allclose(microvolts(raw, "Cz dry") - 1e4, microvolts(raw, "Cz wet"), atol=1)
    assert microvolts(raw, "Fast dry")[100:-100].std() == pytest.approx(50 / np.sqrt(2), rel=0.001)
    assert len(events(raw)["1"]) == 55


def test_one_clock_refuses_recordings_of_different_times(tmp_path):
    with pytest.raises(AnalysisError, match="not recorded at the same time"):
        export_session(Session(two_amplifiers(), simultaneous=False), tmp_path / "a", "edf", one_clock=True)
    assert not contents(tmp_path)


@pytest.mark.parametrize("format", FORMATS)
def test_nothing_is_overwritten_unless_forced_and_a_cancelled_export_leaves_nothing(tmp_path, format):
    session = Session((one_stream(), replace(one_stream(), name="wet")), simultaneous=False)

    def cancel(share):
        if share > 0.4:
            raise Cancelled

    with pytest.raises(Cancelled):
        export_session(session, tmp_path / "a" / "b", format, progress=cancel)
    assert not contents(tmp_path)
    export_session(replace(session, streams=session.streams[1:]), tmp_path, format)
    before = contents(tmp_path)
    with pytest.raises(WriteError, match=r"already exists.*--force"):
        export_session(session, tmp_path, format)
    assert contents(tmp_path) == before
    assert len(export_session(session, tmp_path, format, force=True).files) >= 2


def test_a_file_that_cannot_be_replaced_brings_the_old_ones_back(tmp_path, monkeypatch):
    export_session(Session((one_stream(),)), tmp_path, "brainvision")
    before, rename = contents(tmp_path), Path.replace

    def locked(path, target):
        if path == tmp_path / "dry.vmrk":
            raise PermissionError(13, "open in another program")
        return rename(path, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(WriteError, match="Nothing was changed"):
        export_session(Session((one_stream(500),)), tmp_path, "brainvision", force=True)
    assert contents(tmp_path) == before


def test_csv_is_exact_and_leaves_lost_samples_blank(tmp_path):
    stream = one_stream(gaps=[Gap(10, 2)])
    (path,) = export_session(Session((stream,), spans=(Span(1, 2, "rest"),)), tmp_path, "csv").files
    table = pd.read_csv(path)
    np.testing.assert_allclose(table.time_s, np.arange(1002) / RATE, atol=1e-6)
    np.testing.assert_array_equal(table[["F3", "P3"]].drop([10, 11]).to_numpy(np.float32), stream.data)
    assert table.F3[10:12].isna().all()
    assert table.event.dropna().to_dict() == {
        10: "BAD_gap",
        11: "BAD_gap (end)",
        300: "rest",
        599: "rest (end)",
    }


@pytest.fixture
def german():
    """As Qt leaves the process on a German computer."""
    before = locale.setlocale(locale.LC_ALL)
    for name in ("de_DE.UTF-8", "de_DE", "de-DE"):
        with suppress(locale.Error):
            locale.setlocale(locale.LC_ALL, name)
            break
    else:
        pytest.skip("no German locale is installed")
    yield
    locale.setlocale(locale.LC_ALL, before)


@pytest.mark.parametrize("format", FORMATS)
def test_fault_21_files_use_a_point_under_a_german_locale(tmp_path, german, format):
    assert locale.localeconv()["decimal_point"] == ","
    stream = one_stream(1020, 127.5, {"F3": np.linspace(-0.8, 0.8, 1020)})
    files = export_session(Session((stream,), (Event(0.8, "x"),), details=DETAILS), tmp_path, format).files
    locale.setlocale(locale.LC_ALL, "C")
    if format == "csv":
        assert files[0].read_text(encoding="utf-8-sig").splitlines()[1] == "0.000000,-0.8,"
    else:
        raw = read_back(tmp_path)
        assert (raw.info["sfreq"], microvolts(raw, "F3")[0]) == pytest.approx((127.5, -0.8), abs=1e-4)
        assert events(raw) == {"x": [102]}
