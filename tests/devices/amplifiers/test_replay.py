from dataclasses import replace

import numpy as np
import pytest

from app.drivers import make_driver
from devices.driver import Chunk, Impedances, Marker, SourceEnded
from processing.contact.lock_in import carrier_amplitudes
from processing.errors import DeviceError
from processing.session import Event, Session
from processing.stream import ContactHistory, Gap, Kind
from storage.session_writer import write_session
from tests.builders import make_stream
from tests.devices.amplifiers.rigs import Collected, SteppedClock, connected


def saved(folder, *streams, **session):
    write_session(folder / "a.h5", Session(streams, **session))
    return f"replay:{folder / 'a.h5'}"


def counting(name="dry", count=200, **options):
    return make_stream(name, 100, {"Cz": np.arange(count)}, **options)


def play(driver, clock, seconds):
    got = Collected(driver.read(0))
    for _ in range(round(seconds * 4)):
        clock.now_s += 0.25
        got.packets += driver.read(0)
    return got


def test_samples_come_in_real_time_from_the_first_read_until_the_end(tmp_path):
    clock = SteppedClock()
    with connected(saved(tmp_path, counting(simulated=True)), clock=clock) as (driver, info):
        clock.now_s += 50
        first = play(driver, clock, 0.5)
        assert first.samples[:, 0].tolist() == list(range(50))
        assert first.of(Chunk)[-1].host_time_s == pytest.approx(1050.49)
        assert play(driver, clock, 1.5).samples[-1, 0] == 199
        with pytest.raises(SourceEnded, match=r"a.h5 reached its end"):
            driver.read(0)
    assert info.simulated and info.device == "Replay of a.h5"


def test_gaps_take_their_time_and_events_keep_their_samples(tmp_path):
    events = (Event(0.3, "early", 5, "dry"), Event(1.5, "late", 0, "dry"), Event(99, "outside", 0, "dry"))
    address, clock = (
        saved(tmp_path, counting(gaps=[Gap(60, 50), Gap(150, 0, exact=False)]), events=events),
        SteppedClock(),
    )
    with connected(address, clock=clock) as (driver, _):
        got = play(driver, clock, 2.5)
    assert (got.count, got.losses) == (200, {60: 50, 150: None})
    assert got.of(Marker) == [Marker("early", 1000.3, 30, 5), Marker("late", 1001.5, 100)]


def test_a_loop_begins_again_after_a_break(tmp_path):
    address, clock = saved(tmp_path, counting(count=50), events=(Event(0.1, "tone"),)), SteppedClock()
    with connected(f"{address}?loop=true", clock=clock) as (driver, _):
        got = play(driver, clock, 1)
    assert (got.samples[:, 0].tolist(), got.losses) == ([*range(50)] * 2, {50: None})
    assert [marker.sample for marker in got.of(Marker)] == [10, 60]


def test_both_slots_replay_one_session_and_its_events_come_once(tmp_path):
    stamps = np.array([[0, 0.0], [100, 1.0], [199, 1.99]])
    history = ContactHistory(("Cz",), np.array([0.5]), np.array([[4000.0]]))
    dry, wet = counting(stamps=stamps), replace(counting("wet", stamps=stamps), contact=history)
    address, clock = saved(tmp_path, dry, wet, events=(Event(0.5, "tone"),)), SteppedClock()
    with connected(address, clock=clock) as (one, _), connected(address, "wet", clock=clock) as (other, _):
        first, second = play(one, clock, 1), play(other, clock, 1)
    assert [[marker.sample for marker in got.of(Marker)] for got in (first, second)] == [[50], []]
    assert (first.of(Impedances), second.of(Impedances)) == ([], [Impedances({"Cz": 4000})])


def test_the_slot_decides_the_kind_of_a_lone_stream(tmp_path):
    with connected(saved(tmp_path, counting("dry")), "wet") as (_, info):
        assert info.channels[0].kind is Kind.UNKNOWN


def test_what_cannot_be_replayed_says_why(tmp_path):
    address = saved(tmp_path, counting("left"), counting("right", count=0))
    for typed, words in {
        address: "no stream named 'dry'. Choose one of left, right",
        f"{address}?stream=right": "no samples",
        f"replay:{tmp_path / 'gone.csv'}": "gone.csv does not exist",
        "replay": "No file was named",
    }.items():
        with pytest.raises(DeviceError, match=words):
            make_driver(typed, "dry").open()


def test_a_real_headsets_carriers_move_the_contact_index(data):
    clock = SteppedClock()
    with connected(f"replay:{data / 'dsi_csv' / 'dsi24_v1.08.120_raw.csv'}", clock=clock) as (driver, info):
        seconds = play(driver, clock, 40).samples.reshape(40, 300, -1)
    index = np.array([carrier_amplitudes(second, info) for second in seconds])
    cz, fp1 = (index[:, info.labels.index(label)] for label in ("Cz", "Fp1"))
    # 110 Hz is a whole number of cycles in a second, so a plain DFT gives its size.
    by_dft = 2 * np.abs(np.fft.rfft(seconds[:, :, info.labels.index("Cz")]))[:, 110] / 300
    assert cz == pytest.approx(by_dft, rel=0.03)
    assert np.ptp(cz) > 0.3 and np.median(cz) > 3 * np.median(fp1)
    assert np.median(index[:, -1]) == pytest.approx(20, abs=1)
