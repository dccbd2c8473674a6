"""With the real liblsl, which the session's fixture confines to loopback."""

from dataclasses import replace

import numpy as np
import pytest

from app.drivers import make_driver
from devices.amplifiers.lsl.description import read_layout
from devices.driver import Chunk, Marker, host_clock
from devices.lsl_library import load_pylsl
from devices.outputs.lsl_publisher import Publisher
from processing.errors import DeviceError
from processing.stream import Carrier, Channel, Kind, StreamInfo
from tests.devices.amplifiers.rigs import collect, connected, make_outlet, pulses, ramp, unique_name

QUICK = "search_s=0.1"


def layout(channels, unit=None, trigger="auto", **details):
    return read_layout(make_outlet(unique_name(), channels, **details).get_info(), unit=unit, trigger=trigger)


def test_samples_and_markers_are_put_on_the_host_clock_whatever_its_origin():
    def clock():
        return host_clock() + 5000

    name, numbers = f'it\'s "{unique_name()}" <b>', np.delete(np.arange(700), [600, 601])
    outlet = make_outlet(name, [("C3", "millivolts"), ("Trigger", "")], number_format="double64")
    with connected(f"lsl:{name}?{QUICK}", clock=clock) as (driver, info):
        marks = make_outlet(unique_name(), [("mark",)], 0, "Markers", "string")  # It begins after the EEG.
        collect(driver, lambda _: marks.have_consumers())
        sender_s, host_s = load_pylsl().local_clock() - 3, clock() - 3
        outlet.push_chunk(np.column_stack([numbers, pulses(numbers)]), (sender_s + numbers / 250).tolist())
        marks.push_sample(["Augen zu ä"], sender_s + 1)
        got = collect(
            driver, lambda got: got.count == 698 and any("Augen" in m.label for m in got.of(Marker))
        )
    assert (info.labels, info.rate_hz, got.losses) == (["C3"], 250, {600: 2})
    assert np.array_equal(got.samples[:, 0], numbers * 1000) and np.array_equal(got.trigger, pulses(numbers))
    assert got.of(Chunk)[-1].host_time_s == pytest.approx(host_s + 699 / 250, abs=0.1)
    (marker,) = (marker for marker in got.of(Marker) if marker.label == "Augen zu ä")
    assert marker.host_time_s == pytest.approx(got.of(Chunk)[-1].host_time_s - 699 / 250 + 1, abs=0.05)


def test_two_lsl_amplifiers_do_not_both_report_a_marker():
    name, marker_name = unique_name(), unique_name()
    outlet, marks = make_outlet(name, [("C3",)]), make_outlet(marker_name, [("code",)], 0, "Events", "int32")
    address = f"lsl:{name}?{QUICK}&markers={marker_name}"
    with connected(address) as (dry, _), connected(address, "wet") as (wet, _):
        seen = []

        def read_both(_):
            seen.extend(wet.read(0))
            return marks.have_consumers()

        collect(dry, read_both)
        marks.push_sample([17])
        outlet.push_sample([1.0], 1.7e9)  # The date, in place of LSL's clock.
        got = collect(dry, lambda got: read_both(got) and got.of(Marker) and got.count)
        seen += collect(wet, lambda _: True).packets + wet.read(0.1)
    assert [marker.label for marker in got.of(Marker)] == ["17"]
    assert not [packet for packet in seen if isinstance(packet, Marker)]
    assert got.of(Chunk)[0].host_time_s is None


def test_what_is_published_comes_back_the_same_through_another_wetdry():
    channels = (
        Channel("Cz <dry>", Kind.DRY),
        Channel("Cz gel", Kind.WET),
        Channel("Light", Kind.UNUSED, "lux"),
    )
    info = StreamInfo(
        channels, 300.0, True, 16, "Simulated", True, 50.0, "Pz", 9830.0, Carrier(ohm_per_uv=3e4)
    )
    publisher, name, numbers = Publisher(), unique_name(), np.arange(60)
    publisher.add_stream(name, replace(info, rate_hz=1.0))
    publisher.add_stream(name, info)
    try:
        with connected(f"lsl:WetDry-{name}?{QUICK}&markers=WetDry-markers") as (driver, described):
            sent_s = host_clock()
            publisher.push(name, Chunk(ramp(numbers, 3).astype(np.float32), pulses(numbers)), sent_s)

            def marked(got):
                publisher.mark(name, sent_s)
                return got.count == 60 and name in [marker.label for marker in got.of(Marker)]

            got = collect(driver, marked)
    finally:
        publisher.close()
    assert described == info
    assert np.array_equal(got.samples, ramp(numbers, 3)) and np.array_equal(got.trigger, pulses(numbers))
    assert got.of(Chunk)[-1].host_time_s == pytest.approx(sent_s, abs=0.1)


def test_find_lists_streams_of_samples_and_twins_are_not_guessed_between():
    name = unique_name()
    outlets = [make_outlet(name, [("C3",)]) for _ in range(2)]
    outlets.append(make_outlet(f"{name}-marks", [("mark",)], 0, "Markers", "string"))
    driver = make_driver(f"lsl:{name}?markers=none&search_s=2", "dry")
    found = [entry for entry in driver.find(driver.settings) if name in entry.address]
    assert [entry.address for entry in found] == [f"lsl:{name}"] * 2 and "at 250 Hz" in found[0].description
    with pytest.raises(DeviceError, match="2 LSL streams are named"):
        driver.open()


@pytest.mark.parametrize(
    ("unit", "microvolts"),
    [
        ("microvolts", 1),
        ("µV", 1),
        ("μV", 1),
        ("uV", 1),
        ("", 1),
        ("-6", 1),
        ("mV", 1e3),
        ("Volts", 1e6),
        ("0", 1e6),
    ],
)
def test_every_spelling_of_a_voltage_becomes_microvolts(unit, microvolts):
    assert layout([("Cz", unit, "EEG")]).rows(np.ones((1, 1))).samples.tolist() == [[microvolts]]


def test_an_unknown_unit_is_refused_until_the_user_gives_it():
    channels = [("Cz", "counts", "EEG"), ("AccX", "g", "Accelerometer")]
    with pytest.raises(DeviceError, match=r"Cz has the unit 'counts'.*unit=uV"):
        layout(channels)
    given = layout(channels, unit="mV")
    assert given.rows(np.ones((1, 2))).samples.tolist() == [[1000, 1]]
    assert given.info.channels[1] == Channel("AccX", Kind.UNUSED, "g")


def test_dsi2lsl_is_known_for_a_dsi_headset():
    channels = [(label, "microvolts", "EEG") for label in ("P3", "X1", "TRG", "T4")]
    known = layout(channels, manufacturer="WearableSensing")
    assert [(c.label, c.kind) for c in known.info.channels] == [
        ("P3", "unknown"),
        ("X1", "unused"),
        ("T4", "unknown"),
    ]
    assert known.info.carrier == Carrier() and known.rows(np.array([[1, 2, 3, 4.0]])).trigger.tolist() == [3]


def test_the_trigger_channel_can_be_named_or_done_without():
    channels = [("Cz",), ("Aux",), ("Status",)]
    assert layout(channels, trigger="aux").info.labels == ["Cz", "Status"]
    assert not layout(channels, trigger="none").info.has_trigger
    with pytest.raises(DeviceError, match="no channel 'D7'"):
        layout(channels, trigger="D7")


def test_a_stimulus_program_that_ends_and_starts_again_loses_and_doubles_no_marker():
    name, marker_name, pylsl = unique_name(), unique_name(), load_pylsl()
    outlet, labels = make_outlet(name, [("C3",)]), []
    with connected(f"lsl:{name}?{QUICK}&markers={marker_name}") as (driver, _):
        for run in ("first", "second"):
            marks = pylsl.StreamOutlet(pylsl.StreamInfo(marker_name, "Markers", 1, 0, "string", marker_name))
            collect(driver, lambda _, marks=marks: marks.have_consumers())
            marks.push_sample([run])
            labels += collect(driver, lambda got: got.of(Marker)).of(Marker)
            witness = pylsl.StreamInlet(pylsl.resolve_byprop("name", marker_name)[0], recover=False)
            witness.open_stream()
            marks.push_sample([f"{run} ends"])
            witness.pull_sample()
            del marks
            with pytest.raises(pylsl.util.LostError):
                witness.pull_sample(60)
            labels += collect(driver, lambda got: got.of(Marker)).of(Marker)
        outlet.push_sample([1.0])
        labels += collect(driver, 1).of(Marker)
    assert [marker.label for marker in labels] == ["first", "first ends", "second", "second ends"]
