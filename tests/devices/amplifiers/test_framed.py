import numpy as np
import pytest

import resources
from app.drivers import make_driver
from devices.amplifiers.framed.checksums import CHECKSUMS
from devices.amplifiers.framed.decoder import make_decoder
from devices.amplifiers.framed.frame_format import FrameFormat
from devices.emulators.framed import FramedEmulator
from devices.emulators.wire import Faults
from processing.errors import DeviceError, ParameterError
from processing.parameters import build
from tests.devices.amplifiers.rigs import (
    Collected,
    SteppedClock,
    collect,
    connected,
    example_frames,
    needs_pseudo_terminals,
    pulses,
    ramp,
    wait_until,
)

LEAST = {
    "rate_hz": 100,
    "labels": ["A", "B"],
    "uv_per_count": 1,
    "layout": ["sync", "channels"],
    "sync": "AA",
}
TEXT = {"encoding": "text", "sync": "", "layout": ["channels"]}


def decode(data, **keys):
    return Collected(make_decoder(build(FrameFormat, LEAST | keys)).feed(data, 0.0))


@pytest.mark.parametrize(
    ("keys", "frame", "counts"),
    [
        ({}, "AA 0102 FFFE", [258, -2]),
        ({"byte_order": "little"}, "AA 0102 FEFF", [513, -2]),
        ({"signed": False, "zero_count": 32768, "uv_per_count": -0.5}, "AA 8002 0000", [-1, 16384]),
        ({"bits": 24}, "AA 7FFFFF 800000", [8388607, -8388608]),
        ({"bits": 24, "byte_order": "little"}, "AA 010203 FFFFFF", [0x030201, -1]),
        ({"bits": 12}, "AA 07FF 0800", [2047, -2048]),
        ({"bits": 12}, "AA FFFF 3001", [-1, 1]),
        ({"bits": 12, "packed": True, "signed": False}, "AA 123ABC", [0x123, 0xABC]),
        ({"bits": 12, "packed": True, "byte_order": "little"}, "AA 23F1FF", [0x123, -1]),
        ({"bits": 12, "packed": True, "labels": ["A", "B", "C"]}, "AA 001002 003000", [1, 2, 3]),
        (
            {"layout": ["sync", "skip", "channels", "footer"], "footer": "0x0D, 0x0A"},
            "AA 99 0001 0002 0D0A",
            [1, 2],
        ),
    ],
)
def test_samples_of_every_width_and_order(keys, frame, counts):
    assert decode(bytes.fromhex(frame) * 2, **keys).samples.tolist() == [counts]


def test_the_checksums_give_their_published_check_values():
    assert {name: checksum.compute(b"123456789") for name, checksum in CHECKSUMS.items()} == {
        "sum8": 0xDD,
        "sum16": 0x01DD,
        "xor8": 0x31,
        "crc8": 0xF4,
        "crc16-ccitt": 0x29B1,
        "crc16-xmodem": 0x31C3,
    }


@pytest.mark.parametrize(("covers_sync", "total"), [(False, "03"), (True, "AD")])
def test_a_checksum_may_begin_at_the_sync(covers_sync, total):
    keys = {
        "layout": ["sync", "channels", "checksum"],
        "checksum": "sum8",
        "checksum_covers_sync": covers_sync,
    }
    assert decode(bytes.fromhex(f"AA 0001 0002 {total}") * 2, **keys).count == 1
    assert decode(bytes.fromhex(f"AA 0001 0003 {total}") * 2, **keys).count == 0


def test_without_a_counter_damage_is_a_break_of_unknown_length():
    got = decode(bytes.fromhex("02 AA00010002 AA000300 AA00050006 AA00070008 AA"))
    assert (got.samples.tolist(), got.losses) == ([[1, 2], [5, 6], [7, 8]], {1: None})


@pytest.mark.parametrize(
    "lines", [b"1.5,-2\n3,4e1\n", b"1.5, -2,\r\n3, 40,\r\n", b"1.5\t-2\r3\t40\r", b" +1.5 ; -2.\n\n3;40\n"]
)
def test_lines_of_text_in_their_usual_spellings(lines):
    got = decode(b"7,8\n" + lines, **TEXT)  # The first line may have lost its start.
    assert (got.samples.tolist(), got.losses) == ([[1.5, -2], [3, 40]], {})


@pytest.mark.parametrize(
    "line", [b"1,5;2,5", b"1", b"1,,2", b"nan,1", b"1_0,2", b"ready", b"1e99,2", b"1," + b"2" * 200]
)
def test_a_line_that_is_not_the_right_numbers_is_a_break_and_never_a_sample(line):
    got = decode(b"\n1,2\n" + line + b"\n3,4\n", **TEXT)
    assert (got.samples.tolist(), got.losses) == ([[1, 2], [3, 4]], {1: None})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"labels": []}, "Give labels"),
        ({"uv_per_count": 0}, "Give uv_per_count"),
        ({"labels": ["Cz", "cz"]}, "same name twice"),
        ({"layout": ["channels", "sync"]}, 'begin with "sync"'),
        ({"layout": ["sync", "counter"]}, 'must have "channels"'),
        ({"sync": "A5 5"}, "hexadecimal"),
        ({"sync": " "}, "both the key sync"),
        ({"checksum": "sum8"}, "both the key checksum"),
        ({"packed": True}, "12-bit samples only"),
        ({"counter_modulus": 1000}, "more than counter_bytes"),
        ({"encoding": "text"}, "text have no sync"),
        (TEXT | {"layout": ["counter", "channels"]}, "Give counter_modulus"),
        ({"rate": 100}, "Did you mean rate_hz"),
    ],
)
def test_a_wrong_format_names_its_key(keys, words):
    with pytest.raises(ParameterError, match=words):
        build(FrameFormat, LEAST | keys)


@needs_pseudo_terminals
def test_fault_12_with_a_checksum_no_damage_gets_through_and_every_loss_is_counted(home):
    example = (resources.FOLDER / "serial" / "eight-channel-256hz.toml").read_text()
    (home / "serial").mkdir()
    (home / "serial" / "lab.toml").write_text(f'{example}start_command = "62"\nstop_command = "73"\n')
    faults = Faults(range(200, 230), range(20, 900, 37), range(30, 900, 41), largest_piece=50, burst_s=0.016)
    with FramedEmulator(example_frames(1000), 5000, start_command=b"b", faults=faults) as amplifier:
        with connected(f"serial:{amplifier.port}?format=lab", clock=SteppedClock()) as (driver, info):
            got = collect(driver, lambda got: got.count and got.samples[-1, 0] > 990)
        wait_until(lambda: amplifier.heard.endswith(b"s"))
    spoilt = {*faults.dropped, *faults.cut_short, *faults.corrupted}
    missing = set(range(990)) - set(got.numbers)
    assert (
        spoilt
        <= missing
        <= spoilt | {number - 1 for number in faults.corrupted} | {n - 1 for n in faults.cut_short}
    )
    assert got.samples == pytest.approx(ramp(got.numbers, 8), abs=1e-3)
    assert np.array_equal(got.trigger, pulses(got.numbers))
    assert (info.rate_hz, len(info.channels), info.range_uv) == (256, 8, pytest.approx(3276.7))


@needs_pseudo_terminals
def test_the_text_example_reads_the_line_in_its_comment():
    lines = [b"%d,2051,2040,0\r\n" % (number % 1000) for number in range(20_000)]
    amplifier = FramedEmulator(lines, 250)
    with amplifier, connected(f"serial:{amplifier.port}?format=text-lines") as (driver, _):
        got = collect(driver, 10)
    assert (got.samples[:10].tolist(), got.losses) == ([[1.5, -4]] * 10, {})


@needs_pseudo_terminals
@pytest.mark.parametrize(
    ("frames", "settings", "words"),
    [
        ([b"\x12\x34"] * 100_000, "format=text-lines", r"sends bytes \(12 34 .*Check the baud rate"),
        ([], "format=text-lines", "sends nothing"),
        ([], "format=mine.toml", "no frame format 'mine.toml'.*eight-channel-256hz"),
        ([], "baud=9600", "No frame format was given"),
    ],
    ids=["other frames", "silent", "no such format", "no format"],
)
def test_an_amplifier_that_cannot_be_read_says_why(frames, settings, words):
    with FramedEmulator(frames, 500) as amplifier, pytest.raises(DeviceError, match=words):
        make_driver(f"serial:{amplifier.port}?{settings}&wait_s={1 if frames else 0.1}", "dry").open()


@pytest.mark.parametrize("line", [b"1,5;2,5", b"1,5\t2,5"])
def test_decimal_commas_are_not_taken_for_twice_as_many_channels(line):
    assert decode(b"\n" + line + b"\n", **TEXT, labels=list("ABCD")).count == 0
