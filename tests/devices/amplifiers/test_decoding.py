"""Properties of every byte decoder, and the faults of counters and clocks."""

import struct
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import resources
from devices.amplifiers.cyton.packets import CytonDecoder
from devices.amplifiers.dsi.packets import Notice, PacketDecoder
from devices.amplifiers.framed.decoder import make_decoder
from devices.amplifiers.framed.frame_format import FrameFormat
from devices.amplifiers.frames import CountCheck
from devices.amplifiers.losses import UNKNOWN, SampleClock, WrappingCounter
from devices.amplifiers.lsl.stamps import StampGaps
from devices.emulators.dsi_streamer import DsiStreamerEmulator
from processing.parameters import build
from processing.triggers import find_changes
from processing.triggers import pulses as find_pulses
from storage.toml_file import read_toml
from tests.devices.amplifiers.rigs import Collected, example_frames, pulses, ramp

NUMBERS = np.arange(70)


@cache
def example(name):
    return build(FrameFormat, read_toml(resources.FOLDER / "serial" / f"{name}.toml"))


class Dsi:
    most_waiting = 12 + 65535

    def __init__(self):
        self.decoder = PacketDecoder()

    @staticmethod
    @cache
    def frames():
        with DsiStreamerEmulator(ramp(NUMBERS, 2), ["C3", "C4"], pulses(NUMBERS)) as emulator:
            return [emulator.frame(number) for number in NUMBERS]

    def feed(self, data):
        found = []
        for message in self.decoder.feed(data):
            found += [message] if isinstance(message, Notice) else [row.tobytes() for row in message.values]
        return found

    def waiting(self):
        return self.decoder.waiting


class Cyton:
    most_waiting, daisy = 33, False

    def __init__(self):
        self.decoder = CytonDecoder(daisy=self.daisy, gain=24, trigger_pin="D11")

    @staticmethod
    def frames():
        return [struct.pack(">BB12hB5xB", 0xA0, n, *[n * 419 - 9000] * 12, n % 2, 0xC1) for n in range(70)]

    def feed(self, data):
        rows, counts = self.decoder.feed(data)
        return list(zip(rows.samples.tolist(), rows.trigger.tolist(), counts.tolist(), strict=True))

    def waiting(self):
        return self.decoder.finder.waiting


class Daisy(Cyton):
    daisy = True


class Binary:
    most_waiting, name = 23, "eight-channel-256hz"

    def __init__(self):
        self.decoder = make_decoder(example(self.name))

    @staticmethod
    def frames():
        return example_frames(70)

    def feed(self, data):
        # A count of 0 after a jump may be a restart, which only the time of arrival can tell.
        return [
            (row, int(chunk.trigger[index]), index == 0 and chunk.lost_before != 0)
            for chunk in self.decoder.feed(data, 0.0)
            for index, row in enumerate(chunk.samples.tolist())
        ]

    def waiting(self):
        return self.decoder.waiting


class Text(Binary):
    most_waiting, name = 161, "text-lines"

    @staticmethod
    def frames():
        return [b"%d,%d,7,%d\r\n" % (n, 30 * n, pulses(n)) for n in range(70)]


every_decoder = pytest.mark.parametrize("kind", [Dsi, Cyton, Daisy, Binary, Text])
cuts = st.lists(st.floats(0, 1), max_size=40)
damage = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 40), st.binary(max_size=40)), max_size=5)


def pieces(data, shares):
    edges = [0, *sorted(round(share * len(data)) for share in shares), len(data)]
    return [data[start:stop] for start, stop in pairwise(edges)]


@every_decoder
@given(cuts=cuts, damage=damage)
def test_any_chunking_decodes_alike_even_of_damaged_bytes(kind, cuts, damage):
    data = bytearray(b"".join(kind.frames()))
    for share, removed, added in damage:
        start = round(share * len(data))
        data[start : start + removed] = added
    decoder, whole = kind(), kind().feed(bytes(data))
    assert [item for piece in pieces(bytes(data), cuts) for item in decoder.feed(piece)] == whole
    assert damage or len(whole) >= 34


@every_decoder
def test_a_byte_at_a_time_decodes_alike(kind):
    data, decoder = b"".join(kind.frames()[:12]), kind()
    assert [item for byte in data for item in decoder.feed(bytes([byte]))] == kind().feed(data) != []


@every_decoder
@given(data=st.data())
def test_garbage_never_crashes_or_piles_up_and_the_stream_is_found_again(kind, data):
    frames, decoder = kind.frames(), kind()
    fragments = st.builds(lambda frame, length: frame[:length], st.sampled_from(frames), st.integers(0, 40))
    for piece in data.draw(st.lists(st.binary(max_size=60) | fragments, max_size=20)):
        decoder.feed(piece * data.draw(st.sampled_from([1, 1, 30])))
        assert len(decoder.waiting()) <= kind.most_waiting
    decoder.feed(bytes(len(decoder.waiting()) and kind.most_waiting))
    assert decoder.feed(b"".join(frames))[-20:] == kind().feed(b"".join(frames))[-20:]


@every_decoder
def test_a_flood_of_noise_is_dropped_as_it_comes(kind):
    noise, decoder = np.random.default_rng(1).bytes(50_000), kind()
    for flood in (noise, b"1" * 50_000, b" " * 50_000, kind.frames()[0][:1] * 20_000):
        assert len(decoder.feed(flood)) == 0 and len(decoder.waiting()) <= kind.most_waiting


@given(cuts=cuts)
def test_fault_17_a_trigger_split_between_reads_is_one_event(cuts):
    decoder = make_decoder(example("eight-channel-256hz"))
    data = b"".join(example_frames(170))
    got = Collected([chunk for piece in pieces(data, cuts) for chunk in decoder.feed(piece, 0.0)])
    assert find_pulses(find_changes(got.trigger)).tolist() == [[10, 1], [60, 2], [110, 3], [160, 4]]


def counter_losses(counts, arrivals_s):
    """Each count arrives with those that share its time."""
    counter, counts, arrivals_s = WrappingCounter(256, 250), np.asarray(counts), np.asarray(arrivals_s)
    lost = [counter.losses(counts[arrivals_s == time_s] % 256, time_s) for time_s in np.unique(arrivals_s)]
    return breaks(np.concatenate(lost))


def clock_losses(times_s, arrivals_s, dtype=np.float32):
    clock, times_s = SampleClock(300), np.asarray(times_s, dtype)
    return breaks(np.concatenate([clock.losses(times_s[arrivals_s == t], t) for t in np.unique(arrivals_s)]))


def breaks(lost):
    return {int(index): int(lost[index]) for index in np.flatnonzero(lost)}


def in_bursts(times_s, burst_s=0.016):
    return np.ceil(np.asarray(times_s) / burst_s) * burst_s


@pytest.mark.parametrize("burst_s", [0.016, 0.1, 0.5])
def test_fault_10_bursts_make_no_gap_and_hide_none(burst_s):
    numbers = np.delete(np.arange(3000), [1000, 1001, 1002])
    assert counter_losses(numbers, in_bursts(numbers / 250, burst_s)) == {1000: 3}
    assert clock_losses(numbers / 300, in_bursts(numbers / 300, burst_s)) == {1000: 3}
    stamped_on_arrival = in_bursts(np.arange(3000) / 250, burst_s) + 1e-5 * np.arange(3000) % 1e-4
    assert breaks(StampGaps(250, 1.0).losses(stamped_on_arrival)) == {}


@pytest.mark.parametrize("ppm", [-2000, 2000])
def test_fault_11_a_counter_wraps_for_ten_minutes_and_a_loss_across_the_wrap_is_exact(ppm):
    numbers = np.delete(np.arange(150_000), range(149_500, 149_504))
    assert numbers[149_500] % 256 == 0
    assert counter_losses(numbers, in_bursts(numbers / 250 * (1 + ppm / 1e6), 0.5)) == {149_500: 4}


def test_fault_11_a_counter_that_restarts_is_a_break_and_not_a_loss():
    counts = [*range(600), *range(300)]
    assert counter_losses(counts, in_bursts(np.arange(900) / 250)) == {600: UNKNOWN}


def test_fault_11_an_outage_longer_than_the_counters_turn_is_not_given_a_wrong_count():
    numbers = np.delete(np.arange(2000), range(500, 500 + 256 + 30))
    assert counter_losses(numbers, in_bursts(numbers / 250)) == {500: UNKNOWN}


@pytest.mark.parametrize("step_s", [-500.0, -0.1, 60.0, 1e8])
def test_fault_11_a_devices_clock_that_steps_is_a_break_and_not_a_loss(step_s):
    true_s = np.arange(1200) / 300
    stated_s = 500 + true_s + np.where(np.arange(1200) >= 600, step_s, 0)
    assert clock_losses(stated_s, in_bursts(true_s), np.float64) == {600: UNKNOWN}


def test_a_time_that_is_no_number_is_a_break():
    assert clock_losses([0, np.nan, np.inf], np.arange(3)) == {1: UNKNOWN, 2: UNKNOWN}


def test_a_long_outage_that_the_host_saw_too_is_exact():
    times_s = np.delete(np.arange(20_000), range(600, 18_600)) / 300
    assert clock_losses(times_s, in_bursts(times_s)) == {600: 18_000}


@pytest.mark.parametrize("hours", [1.2, 4.6, 9.2, 40])
def test_a_float32_time_that_has_grown_coarse_makes_no_false_gaps(hours):
    times_s = np.arange(3000) / 300
    assert clock_losses(hours * 3600 + times_s, in_bursts(times_s, 0.1)) == {}


def test_lsl_stamps_count_a_loss_only_when_they_have_run_steadily():
    stamps_s = 9000 + np.delete(np.arange(3000), [100, 1000, 1001, 1010]) / 250
    stamps_s[2000:] -= 3600
    gaps = StampGaps(250, 1.0)
    lost = np.concatenate([gaps.losses(part) for part in np.array_split(stamps_s, 70)])
    assert breaks(lost) == {999: 2, 1007: 1, 2000: UNKNOWN}


@pytest.mark.parametrize(
    ("counts", "kept"),
    [
        ([10, 11, 200, 13, 14], [10, 11, 13, 14]),
        ([10, 11, 13, 13, 14], [10, 11, 13, 14]),
        ([10, 11, 11, 12], [10, 11, 12]),
        ([10, 11, 13, 15, 16], [10, 11, 13, 15, 16]),
        ([77, 254, 255, 0, 1], [254, 255, 0, 1]),
    ],
)
def test_a_damaged_count_costs_one_sample_and_not_a_whole_turn(counts, kept):
    assert [count for count, _ in CountCheck(256).feed([(count, None) for count in counts])] == kept


@pytest.mark.parametrize("kind", [Cyton, Binary])
def test_the_last_frame_before_a_quiet_spell_is_not_held_over_it(kind):
    decoder, frames = kind(), kind.frames()
    assert len(decoder.feed(b"".join(frames[:5]))) == 4
    assert len(decoder.feed(None)) == 1
    assert decoder.feed(frames[5][:-1]) + decoder.feed(None) + decoder.feed(None) == []
