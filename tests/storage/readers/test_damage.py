"""Cut, damaged and hostile files give their whole part or a clear error."""

import os
import random
import struct
import tracemalloc

import h5py
import numpy as np
import pytest

from processing.errors import ReadError, WetDryError
from storage.readers import read_file
from tests.paper_files import write_gusbamp, write_headset
from tests.storage.readers import files
from tests.storage.readers.files import COUNT, UV

MUTATIONS = int(os.environ.get("WETDRY_MUTATIONS", 25))
WORDS = [
    b"-1",
    b"0",
    b"99999999999",
    b"1e308",
    b"nan",
    b"inf",
    b",",
    b"\n",
    b'"',
    b"\0",
    b"\xff" * 4,
    b" ",
    b"#",
]
ENTITIES = '<!DOCTYPE a [<!ENTITY b "c">]>'


def headset(folder):
    return write_headset(folder / "headset.csv", np.tile(UV[:60] * 10, 6), files.TRIGGER[:60])


def gusbamp(folder):
    return write_gusbamp(folder / "gusbamp.csv", np.tile(UV[:60], 4), files.TRIGGER[:60])


def mutated(content, rng):
    content = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 8])):
        at = rng.randrange(min(len(content), rng.choice([300, 1600, 10**9])) or 1)
        word = rng.choice([*WORDS, rng.randbytes(1), rng.randbytes(1), rng.randbytes(4), b""])
        content[at : at + rng.choice([len(word), len(word), len(word), 0, 1, 40, 10**9])] = word
    return bytes(content)


OUR_OWN = [write for write in (*files.TEXT, headset, gusbamp, *files.BINARY) if write is not files.grecorder]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("write", OUR_OWN)
def test_a_mutated_file_gives_a_recording_or_a_message(tmp_path, write):
    path = write(tmp_path)
    originals = {part: part.read_bytes() for part in sorted(tmp_path.iterdir())}
    if write in files.TEXT:
        originals[path] = b"".join(originals[path].splitlines(keepends=True)[:60])
    for seed in range(MUTATIONS):
        rng = random.Random(seed)
        victim = rng.choice([path, *originals])
        for part, content in originals.items():
            part.write_bytes(mutated(content, rng) if part == victim else content)
        try:
            session = read_file(path, files.options_for(write))
        except WetDryError as error:
            assert path.stem in str(error), seed
        else:
            for stream in session.streams:
                assert stream.data[:].shape == (stream.sample_count, len(stream.labels)), seed
                assert not np.isinf(stream.data[:]).any() and 0 < stream.duration_s < np.inf, seed
            assert np.isfinite([event.time_s for event in session.events]).all(), seed


@pytest.mark.parametrize(
    "write", [w for w in files.TEXT + files.BINARY if w not in (files.matlab, files.grecorder)]
)
def test_a_cut_file_gives_its_whole_part_and_says_so(tmp_path, write):
    path = write(tmp_path)
    victim = next((part for part in tmp_path.iterdir() if part.suffix in (".eeg", ".fdt")), path)
    content = victim.read_bytes()
    end = len(content) * 3 // 4
    victim.write_bytes(content[: content.index(b"\n", end) + 8 if write in files.TEXT else end + 1])
    session = read_file(path, files.options_for(write))
    (stream,) = session.streams
    assert COUNT / 2 <= stream.sample_count < COUNT
    np.testing.assert_allclose(stream.data[:], UV[: stream.sample_count], atol=0.004)
    assert any("cut short" in warning and path.name in warning for warning in session.warnings)


def test_a_file_cut_inside_its_last_number_does_not_give_the_stump(tmp_path):
    path = files.write_lines(
        tmp_path / "a.csv", [["t", "Cz"], *([n / 100, f"{n + 120.25}"] for n in range(9))]
    )
    whole = path.read_bytes()
    for missing, last in ((1, 128.25), (2, 127.25), (5, 127.25), (7, 127.25)):
        path.write_bytes(whole[:-missing])
        assert read_file(path).streams[0].data[:][-1, 0] == last


def test_a_matlab_file_that_would_crash_scipy_is_refused(tmp_path):
    path, doubles = files.matlab(tmp_path), struct.pack("<II", 9, 5 * COUNT * 8)
    path.write_bytes(path.read_bytes().replace(doubles, b"\x0e" + doubles[1:]))
    with pytest.raises(ReadError, match="where numbers should"):
        read_file(path)


def test_a_cut_file_of_whole_channels_is_refused(tmp_path):
    header = files.brainvision(tmp_path, "VECTORIZED")
    (tmp_path / "made.eeg").write_bytes((tmp_path / "made.eeg").read_bytes()[:4000])
    with pytest.raises(ReadError, match="no part of it is whole"):
        read_file(header)


@pytest.mark.parametrize(
    ("write", "at", "claim"),
    [
        (files.edf, 252, b"9999"),
        (files.edf, 252, b"4000"),
        (files.edf, 244, b"1e-9    "),
        (files.edf, 256 + 5 * 216, b"99999999"),
        (files.gdf, 252, struct.pack("<H", 60000)),
        (files.gdf, 256 + 4 * 216, struct.pack("<I", 2**31)),
        (files.bci2000, 25, b"999999"),
    ],
)
def test_a_header_that_claims_too_much_is_refused_without_allocating_it(tmp_path, write, at, claim):
    path = write(tmp_path)
    read_file(path)
    content = path.read_bytes()
    path.write_bytes(content[:at] + claim + content[at + len(claim) :])
    tracemalloc.start()
    try:
        with pytest.raises(ReadError, match=path.name):
            read_file(path)
        assert tracemalloc.get_traced_memory()[1] < 2**21
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("write", [files.grecorder, files.xdf])
def test_xml_entities_are_refused(tmp_path, write):
    with pytest.raises(ReadError, match="declares entities"):
        read_file(write(tmp_path, prologue=ENTITIES))


def test_an_hdf5_link_is_not_followed(tmp_path):
    other, path = files.grecorder(tmp_path).rename(tmp_path / "other.hdf5"), files.grecorder(tmp_path)
    with h5py.File(path, "r+") as file:
        del file["RawData/Samples"]
        file["RawData/Samples"] = h5py.ExternalLink(str(other), "RawData/Samples")
    with pytest.raises(ReadError, match="links are not followed"):
        read_file(path)


def test_a_header_cannot_name_a_file_in_another_folder(tmp_path):
    header = files.brainvision(tmp_path)
    (tmp_path / "inner").mkdir()
    (moved := tmp_path / "inner" / "a.vhdr").write_bytes(header.read_bytes().replace(b"=made.", b"=../made."))
    with pytest.raises(ReadError, match="not in the same folder"):
        read_file(moved)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.csv", None, "does not exist"),
        ("a.csv", b"", "is empty"),
        ("a.csv", b"Time,Cz\n", "no rows of numbers"),
        ("a.txt", b"Dear all,\nthe lab is closed today.\n", "no rows of numbers"),
        ("a.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        ("a.edf", b"0       X X X X", "whole EDF header"),
        ("a.mat", b"MATLAB 5.0 MAT-file" + bytes(200), "cannot be read as MATLAB"),
        ("a.h5", b"\x89HDF\r\n\x1a\n" + bytes(200), "damaged"),
        ("a.fif", bytes(200), "cannot be read as FIF"),
        ("a.dsi", bytes(200), "Export the recording"),
    ],
)
def test_a_missing_empty_or_foreign_file_gets_one_message(tmp_path, wetdry, name, content, words):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    outcome = wetdry("import", tmp_path / name, "-o", tmp_path / "out.h5")
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert name in outcome.err and words in outcome.err
    assert not (tmp_path / "out.h5").exists()
