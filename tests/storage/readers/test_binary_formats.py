import gzip
import struct
from functools import partial

import edfio
import h5py
import mne
import numpy as np
import pytest
from scipy.io import savemat

from processing.alignment.timeline import Timeline
from processing.errors import Cancelled, ReadError
from processing.onsets import find_onsets
from processing.session import BadChannel, SpanKind
from processing.stream import Gap, Kind
from storage.readers import NeedsOptions, ReadOptions, read_file
from storage.readers.binary.mat_file import load_variables
from tests.storage.readers import files
from tests.storage.readers.files import COUNT, LABELS, ONSETS, RATE, UV

VERSIONS = [
    partial(files.gdf, version="1.25"),
    partial(files.gdf, version="2.51"),
    partial(files.brainvision, layout="VECTORIZED"),
    partial(files.brainvision, text=True),
    partial(files.brainvision, layout="VECTORIZED", text=True),
    partial(files.eeglab, inside=True),
]


def patched(path, old, new):
    content = path.read_bytes()
    assert old in content
    path.write_bytes(content.replace(old, new))
    return path


def onsets(session):
    labels = {event.label for event in session.events}
    return find_onsets(session, session.streams[0], list(labels), [] if labels else [0]).samples.tolist()


@pytest.mark.parametrize("write", files.TEXT + files.BINARY + VERSIONS)
def test_each_format_gives_back_what_was_written(tmp_path, write):
    session = read_file(write(tmp_path), files.options_for(write))
    (stream,) = session.streams
    assert stream.rate_hz == pytest.approx(RATE, rel=1e-12)
    np.testing.assert_allclose(stream.data[:], UV, atol=0.004)
    assert onsets(session) == ONSETS
    assert not stream.gaps
    assert stream.labels == LABELS or write in (files.openbci, files.mind_monitor)
    assert not session.warnings or write is files.openvibe


@pytest.mark.parametrize(
    "write", [files.edf, files.gdf, files.bci2000, files.matlab, files.grecorder, files.xdf]
)
def test_content_tells_the_format_whatever_the_name(tmp_path, write):
    path = write(tmp_path).rename(tmp_path / "Übung 脳波.csv")
    np.testing.assert_allclose(read_file(path).streams[0].data[:], UV, atol=0.004)


@pytest.mark.parametrize("version", ["1.25", "2.20"])
def test_mne_agrees_on_the_gdf_that_these_tests_write(tmp_path, version):
    raw = mne.io.read_raw_gdf(files.gdf(tmp_path, version), verbose="error")
    np.testing.assert_allclose(raw.get_data().T * 1e6, UV, atol=1e-6)
    np.testing.assert_allclose(raw.annotations.onset * RATE, ONSETS, atol=0.01)


@pytest.mark.parametrize(
    ("unit", "scale"),
    [
        (b"uV", 1),
        (b"\xb5V", 1),
        ("µV".encode(), 1),
        ("μV".encode(), 1),
        (b"\x83\xcaV", 1),
        (b"UV", 1),
        (b"mV", 1e-3),
    ],
)
def test_fault_15_every_spelling_of_a_unit_gives_microvolts(tmp_path, unit, scale):
    path = patched(files.edf(tmp_path, "unit", scale), b"unit    ", unit.ljust(8))
    np.testing.assert_allclose(read_file(path).streams[0].data[:], UV, atol=0.004)


def test_fault_15_an_unknown_unit_is_refused_until_it_is_given(tmp_path):
    path = files.edf(tmp_path, "counts")
    with pytest.raises(NeedsOptions, match=r"F3 is in 'counts'.*--unit"):
        read_file(path)
    np.testing.assert_allclose(read_file(path, ReadOptions(unit="mV")).streams[0].data[:], UV * 1000, atol=4)


def test_fault_15_microvolts_that_are_called_volts_are_doubted(tmp_path):
    assert "unit may be wrong" in read_file(files.edf(tmp_path, "V")).warnings[0]


def test_fault_21_an_edf_header_may_have_decimal_commas(tmp_path):
    path = files.edf(tmp_path)
    for number in (b"-200.5", b"300.5", b"0.5     "):
        patched(path, number, number.replace(b".", b","))
    (stream,) = read_file(path).streams
    assert stream.rate_hz == RATE
    np.testing.assert_allclose(stream.data[:], UV, atol=0.004)


def test_a_discontinuous_edf_keeps_its_pause(tmp_path):
    path = patched(files.edf(tmp_path), b"EDF+C", b"EDF+D")
    patched(patched(path, b"+1.5\x14", b"+8.5\x14"), b"+1\x14\x14", b"+8\x14\x14")
    session = read_file(path)
    assert session.streams[0].gaps == (Gap(300, 7 * RATE),)
    assert session.events[-1].time_s == 8.5
    assert onsets(session) == ONSETS


def test_mixed_rates_are_streams_on_one_clock(tmp_path):
    slow = edfio.EdfSignal(np.linspace(36, 37, 20), 10, label="Temp", physical_dimension="degC")
    fast = edfio.EdfSignal(UV[:, 0], RATE, label="EEG Cz", physical_dimension="uV")
    notes = [edfio.EdfAnnotation(0.5, 0.25, "BAD_blink"), edfio.EdfAnnotation(0, None, "SIMULATED DATA")]
    edfio.Edf([slow, fast], annotations=[*notes, edfio.EdfAnnotation(0, 2, "rest")]).write(tmp_path / "a.edf")
    session = read_file(tmp_path / "a.edf")
    assert [(s.name, s.rate_hz, s.sample_count) for s in session.streams] == [
        ("a", RATE, COUNT),
        ("a 10 Hz", 10, 20),
    ]
    assert session.streams[1].info.channels[0].unit == "degC"
    assert Timeline(session).convert(1.5, "a 10 Hz", "a") == pytest.approx(1.5, abs=1e-6)
    spans = [(span.label, span.kind, span.start_s, span.stop_s) for span in session.spans]
    assert spans == [("rest", SpanKind.BLOCK, 0, 2), ("blink", SpanKind.ARTIFACT, 0.5, 0.75)]
    assert session.simulated


def test_an_edf_whose_recorder_never_wrote_its_length_is_read_whole(tmp_path):
    path = patched(files.edf(tmp_path), b"4       0.5 ", b"-1      0.5 ")
    assert read_file(path).streams[0].sample_count == COUNT


def test_bci2000_tells_targets_from_the_rest(tmp_path):
    session = read_file(files.bci2000(tmp_path))
    assert [event.label for event in session.events] == ["nontarget", "target", "nontarget"]
    assert set(session.streams[0].trigger[:]) == {0, 11}


def test_an_eeglab_boundary_is_a_break(tmp_path):
    session = read_file(files.eeglab(tmp_path, extra_events=[("boundary", 100.5)]))
    assert session.streams[0].unbroken([50, 50, 100], [100, 101, 150]).tolist() == [True, False, True]
    assert onsets(session) == ONSETS


@pytest.mark.parametrize(("write", "part"), [(files.brainvision, ".eeg"), (files.eeglab, ".fdt")])
def test_a_data_file_leads_to_its_header_and_must_be_beside_it(tmp_path, write, part):
    header = write(tmp_path)
    assert read_file(header.with_suffix(part)).streams[0].labels == LABELS
    header.with_suffix(part).unlink()
    with pytest.raises(ReadError, match=f"made{part} is not in the same folder"):
        read_file(header)


def test_a_renamed_copy_reads_its_own_data(tmp_path):
    header = files.brainvision(tmp_path)
    (tmp_path / "copy.vhdr").write_bytes(header.read_bytes())
    (tmp_path / "copy.eeg").write_bytes((tmp_path / "made.eeg").read_bytes()[:800])
    session = read_file(tmp_path / "copy.vhdr")
    assert session.streams[0].sample_count == 100
    assert "copy.eeg" in session.warnings[0]


def test_fif_keeps_its_trigger_line_bad_channels_and_first_sample(tmp_path):
    info = mne.create_info([*LABELS, "STI 014"], RATE, ["eeg", "eeg", "eeg", "eog", "stim"])
    info["bads"] = ["Cz"]
    raw = mne.io.RawArray(np.vstack([UV.T * 1e-6, files.TRIGGER]), info, first_samp=900, verbose="error")
    raw.set_annotations(mne.Annotations(np.divide(ONSETS, RATE), 0, "tone")).save(
        path := tmp_path / "a_raw.fif"
    )
    session = read_file(path)
    (stream,) = session.streams
    np.testing.assert_allclose(stream.data[:], UV, atol=1e-4)
    assert (stream.trigger[:] == files.TRIGGER).all()
    assert onsets(session) == ONSETS
    assert (session.bad_channels, stream.info.channels[3].kind) == ((BadChannel("a_raw", "Cz"),), Kind.UNUSED)
    path.write_bytes(path.read_bytes()[:-2000])
    cut = read_file(path)
    assert (cut.streams[0].sample_count, "cut short" in cut.warnings[0]) == (RATE, True)


def test_xdf_finds_a_dropout_and_places_later_markers_right(tmp_path):
    path = files.xdf(tmp_path, kept=[*range(300), *range(360, COUNT)])
    (packed := tmp_path / "made.xdfz").write_bytes(gzip.compress(path.read_bytes()))
    session = read_file(packed)
    assert [(gap.sample, gap.missing) for gap in session.streams[0].gaps] == [(300, 60)]
    assert onsets(session) == [30, 210, 390]


@pytest.mark.parametrize("write", files.TEXT + files.BINARY)
def test_reading_can_be_cancelled(tmp_path, write):
    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        read_file(write(tmp_path), files.options_for(write), cancel)


def test_a_matlab_file_with_several_matrices_asks_which(tmp_path):
    savemat(path := tmp_path / "two.mat", {"raw": UV, "run": {"clean": UV[:, :2] * 2, "t": np.arange(COUNT)}})
    with pytest.raises(NeedsOptions, match=r"raw \(600 x 4\), run.clean \(600 x 2\)"):
        read_file(path, ReadOptions(RATE))
    np.testing.assert_allclose(
        read_file(path, ReadOptions(RATE, variable="run.clean")).streams[0].data[:], UV[:, :2] * 2
    )


@pytest.mark.parametrize("how", [{}, {"do_compression": True}, {"format": "4"}])
def test_matlab_variables_come_back_as_scipy_wrote_them(tmp_path, how):
    plain = {"m": UV[:3], "z": np.array([1 + 2j, 3j]), "n": np.int16(-4), "text": "Cz", "rows": ["ab", "cd"]}
    nested = (
        {} if "format" in how else {"s": {"name": "Tür", "cells": np.array([1.5, "x"], object), "none": []}}
    )
    savemat(tmp_path / "a.mat", plain | nested, **how)
    np.testing.assert_equal(
        load_variables(tmp_path / "a.mat"),
        plain | ({"s": nested["s"] | {"cells": [1.5, "x"]}} if nested else {}),
    )


def test_an_eeglab_set_in_matlab_7_3_is_read(tmp_path):
    with h5py.File(path := tmp_path / "new.set", "w", userblock_size=512) as file:

        def put(name, value):
            text = isinstance(value, str)
            file[name] = np.array([[ord(x)] for x in value], "u2") if text else np.atleast_2d(value).T
            file[name].attrs["MATLAB_class"] = np.bytes_("char" if text else "double")
            return file[name].ref

        for name, value in {"nbchan": 4.0, "srate": RATE, "pnts": COUNT, "data": UV.T}.items():
            put(f"EEG/{name}", value)
        fields = {"chanlocs/labels": LABELS, "event/type": ["tone"] * 3, "event/latency": np.add(ONSETS, 1.0)}
        for name, values in fields.items():
            references = [[put(f"#refs#/{name}{i}", value)] for i, value in enumerate(values)]
            file[f"EEG/{name}"] = np.array(references, h5py.ref_dtype)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + struct.pack("<H", 0x0200) + b"IM")
    session = read_file(path)
    assert (session.streams[0].labels, onsets(session)) == (LABELS, ONSETS)
    np.testing.assert_allclose(session.streams[0].data[:], UV, atol=1e-4)
