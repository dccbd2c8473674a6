import socket
import struct
import threading
from contextlib import contextmanager, suppress

import h5py
import numpy as np
import pytest

from app.drivers import make_driver
from devices.amplifiers.dsi.packets import Notice, PacketDecoder
from devices.emulators.dsi_streamer import DsiStreamerEmulator
from devices.emulators.wire import Faults
from processing.errors import DeviceError
from processing.stream import Kind
from tests.devices.amplifiers.rigs import collect, connected, pulses, ramp

# Built by hand from the tables of the maker's specification.
RATE = bytes.fromhex("4041424344 05 0012 00000002 0000000A 00000001 00000006 36302C333030")
START = bytes.fromhex("4041424344 05 0008 00000003 00000002 00000001")
EEG = bytes.fromhex(
    "4041424344 01 006F 00000004 3F800000 00 555555555555 3FC00000 C0000000" + "00" * 88 + "40E00000"
)
DSI24 = "P3,C3,F3,Fz,F4,C4,P4,Cz,CM,A1,Fp1,Fp2,T3,T5,O1,O2,X3,X2,F7,F8,X1,A2,T6,T4,TRG"
NUMBERS = np.arange(900)


def event(code, text=""):
    payload = struct.pack(">III", code, 1, len(text)) + text.encode()
    return b"@ABCD\x05" + struct.pack(">HI", len(payload), 0) + payload


def emulator(**options):
    return DsiStreamerEmulator(ramp(NUMBERS, 2), ["C3", "C4"], pulses(NUMBERS), **{"speed": 30} | options)


@contextmanager
def serving(data):
    """Sends these bytes to one client, and stays on the line."""

    def serve():
        with server.accept()[0] as client, suppress(OSError):
            client.sendall(data)
            client.recv(1)

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, daemon=True).start()
        yield f"dsi-streamer://127.0.0.1:{server.getsockname()[1]}"


def test_the_specifications_packets_decode():
    rate, start, readings = PacketDecoder().feed(RATE + START + EEG)
    assert (rate, start) == (Notice(10, "60,300"), Notice(2, ""))
    assert readings.times_s.tolist() == [1.0]
    assert readings.values.tolist() == [[1.5, -2.0, *[0.0] * 22, 7.0]]


def test_the_emulator_sends_the_specifications_packets():
    with DsiStreamerEmulator([[1.5, -2, *[0] * 22]], DSI24.split(",")[:-1], [7], first_time_s=1.0) as ours:
        ours.event(1), ours.event(9)
        assert ours.event(10, "60,300") + ours.event(2) + ours.frame(0) == RATE + START + EEG


def test_samples_that_spell_the_marker_are_samples():
    disguised = EEG[:23] + b"@ABCD\x01\x00\x6f" + EEG[31:]
    (readings,) = PacketDecoder().feed(disguised * 3)
    assert readings.values[:, 0].tolist() == [struct.unpack(">f", b"@ABC")[0]] * 3


def test_a_dsi_24_is_described_from_its_map():
    sensor_map = DSI24.replace("F4", "-") + "  \0\0"
    with (
        serving(event(9, sensor_map) * 2 + RATE + START + EEG) as address,
        connected(address) as (driver, info),
    ):
        assert collect(driver, 1).trigger.tolist() == [7]
    unused = [channel.label for channel in info.channels if channel.kind is Kind.UNUSED]
    assert (len(info.channels), unused) == (24, ["Off5", "CM", "X3", "X2", "X1"])
    assert (info.rate_hz, info.mains_hz, info.reference) == (300, 60, "Pz")
    assert info.carrier.ohm_per_uv is None


def test_a_map_without_trg_still_has_the_trigger_last():
    data = event(9, DSI24.removesuffix(",TRG")) + RATE + EEG
    with serving(data) as address, connected(address) as (driver, info):
        assert (len(info.channels), collect(driver, 1).trigger.tolist()) == (24, [7])


def test_the_real_file_comes_back_through_the_socket_sample_for_sample(data, wetdry, tmp_path):
    path = data / "dsi_csv" / "dsi24_v1.08.120_raw.csv"
    sent = np.loadtxt(path, np.float32, delimiter=",", skiprows=15, usecols=range(1, 25))
    trigger = pulses(np.arange(len(sent)))  # The file's own line is 0 throughout.
    labels, out = DSI24.split(",")[:-1], tmp_path / "out.h5"
    with DsiStreamerEmulator(sent, labels, trigger, speed=40, faults=Faults(largest_piece=3000)) as server:
        outcome = wetdry("record", "--dry", server.address, "--seconds", len(sent) / 300, "-o", out)
    assert outcome.status == 0, outcome.err
    with h5py.File(out) as file:
        stream = file["streams/dry"]
        assert len(sent) == 12752 and list(stream["data"].attrs["labels"]) == labels
        assert np.array_equal(stream["data"], sent) and np.array_equal(stream["trigger"], trigger)


def test_a_refused_connection_gets_one_clear_message(wetdry, tmp_path):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        place = f"127.0.0.1:{unheard.getsockname()[1]}"
        outcome = wetdry(
            "record", "--dry", f"dsi-streamer://{place}", "--seconds", 1, "-o", tmp_path / "a.h5"
        )
    (message,) = outcome.err.splitlines()
    assert outcome.status == 2 and f"{place} was refused" in message and "TCP IP tab" in message
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (event(1, "DSI-Streamer-v.fNIR.7.18"), "sends no samples.*press Start"),
        (b"HTTP/1.1 400 Bad Request\r\n\r\n", "does not speak like DSI-Streamer"),
        (EEG * 2, "not their sensor map"),
        (event(9, "C3,C4,TRG") + RATE + EEG, "names 2 sensors but sends 25"),
        (event(9, DSI24) + event(10, "fast") + EEG, "'fast'"),
    ],
)
def test_a_server_that_cannot_be_understood_is_told_apart(data, words):
    with serving(data) as address, pytest.raises(DeviceError, match=words):
        make_driver(f"{address}?wait_s=1", "dry").open()


@pytest.mark.parametrize("target", ["127.0.0.1:port", "127.0.0.1:70000", "[::1"])
def test_a_mistyped_address_shows_the_form(target):
    with pytest.raises(DeviceError, match="is not HOST:PORT"):
        make_driver(f"dsi-streamer://{target}", "dry").open()


def test_a_stream_joined_midway_can_be_described_by_hand():
    with emulator() as server:
        server.describes_itself = False
        with connected(f"{server.address}?labels=O1,O2&rate_hz=300") as (driver, info):
            assert info.labels == ["O1", "O2"] and collect(driver, 20).trigger[10] == 1


def test_a_new_map_in_midstream_stops_it_after_the_sound_samples():
    data = event(9, DSI24) + RATE + EEG + event(9, DSI24.replace("P3,C3", "C3,P3")) + EEG
    with serving(data) as address, connected(address) as (driver, _):
        assert collect(driver, 1).count == 1
        with pytest.raises(DeviceError, match="changed its sensors"):
            collect(driver, 1)


def test_stop_and_start_is_a_break_even_if_the_time_runs_on():
    data = event(9, DSI24) + RATE + EEG + event(3) + START + EEG
    with serving(data) as address, connected(address) as (driver, _):
        assert collect(driver, 2).losses == {1: None}


@pytest.mark.parametrize(("first_time_s", "counts"), [(0, False), (3 * 3600, False), (12 * 3600, True)])
def test_fault_12_dropped_packets_are_counted_exactly_and_later_triggers_stay_put(first_time_s, counts):
    faults = Faults(dropped={100, *range(300, 302), *range(500, 700 - 198 * counts)}, largest_piece=500)
    server = emulator(first_time_s=first_time_s, counts=counts, faults=faults)
    with server, connected(server.address) as (driver, _):
        got = collect(driver, len(NUMBERS) - len(faults.dropped))
    assert got.numbers.tolist() == sorted({*NUMBERS} - faults.dropped)
    assert np.array_equal(got.samples, ramp(got.numbers, 2))
    assert np.array_equal(got.trigger, pulses(got.numbers))


def test_a_reconnection_counts_what_was_missed_without_being_told_the_map_again():
    with emulator(speed=1) as server, connected(server.address) as (driver, info):
        before = collect(driver, 10)
        driver.close()
        server.describes_itself = False
        server.skip(40)
        assert driver.open() == info
        after = collect(driver, 1)
    assert after.losses == {0: after.samples[0, 0] - before.samples[-1, 0] - 1} and after.losses[0] >= 40
