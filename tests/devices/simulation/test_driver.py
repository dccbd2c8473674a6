import numpy as np
import pytest

from devices.driver import Chunk, Impedances
from devices.simulation import truth
from devices.simulation.driver import SimulatedDriver
from devices.simulation.truth import SimulationSettings
from processing.protocols.labels import activity_event
from processing.session import Event
from processing.triggers import find_changes, pulses
from tests.devices.simulation.test_subject import amplitude


class Sim:
    def __init__(self, slot="dry", start_s=500.0, **settings):
        self.now_s = start_s
        self.driver = SimulatedDriver("", SimulationSettings(**settings), slot, lambda: self.now_s)
        self.info = self.driver.open()

    def read(self, *steps_s):
        packets = []
        for step_s in steps_s:
            self.now_s += step_s
            packets += self.driver.read(0)
        return packets

    def pulse_times_s(self, seconds):
        line = np.concatenate([chunk.trigger for chunk in self.read(seconds)])
        return self.driver.amplifier.time_s(pulses(find_changes(line))[:, 0])


@pytest.mark.parametrize("slot", ["dry", "wet"])
def test_samples_do_not_depend_on_how_they_are_read(slot):
    whole, pieces = Sim(slot).read(6.0), Sim(slot).read(*np.random.default_rng(1).dirichlet(np.ones(40)) * 6)
    for part in ("samples", "trigger"):
        assert np.array_equal(
            *(np.concatenate([getattr(x, part) for x in chunks]) for chunks in (whole, pieces))
        )


def test_two_drivers_opened_apart_see_the_same_tones():
    dry_s, wet_s = Sim("dry", 500.7).pulse_times_s(10), Sim("wet", 500.9).pulse_times_s(9.8)
    assert len(dry_s) == 5
    assert dry_s == pytest.approx(wet_s, abs=1 / 300)


def test_its_own_tones_give_way_to_a_protocols():
    sim = Sim()
    sim.driver.hear(activity_event(sim.now_s - 0.1))
    sim.driver.hear(Event(503.0, "tone", 1))
    sim.driver.hear(Event(504.0, "a typed marker"))
    assert sim.pulse_times_s(10) == pytest.approx([503.0], abs=1.01 / 300)


def test_contacts_start_poor_and_settle_and_their_carriers_tell_the_ohms():
    sim = Sim()
    first, _, last = (np.concatenate([x.samples for x in sim.read(step_s)]) for step_s in (1, 40, 4))
    column = sim.info.labels.index("C3")
    early, late, cmf = (
        amplitude(x[:, column], 300, hz) * sim.info.carrier.ohm_per_uv
        for x, hz in ((first, 110), (last, 110), (last, truth.CMF_CARRIER_HZ))
    )
    true = sim.driver.amplifier.impedances_ohm(sim.now_s - 2)
    assert early > 2e6 > 1e6 > late
    assert (late, cmf) == pytest.approx((true["C3"], true["CMF"]), rel=0.05)
    assert all(isinstance(packet, Chunk) for packet in sim.read(2))  # The gauges get no ready answer.


def test_the_wet_impedance_check_leaves_a_counted_gap():
    sim = Sim("wet", drift_ppm=0)
    sim.read(1)
    sim.driver.check_impedance(True)
    [measured] = sim.read(2)
    sim.driver.check_impedance(False)
    assert isinstance(measured, Impedances)
    assert max(measured.ohms.values()) < 10e3
    assert sim.read(1)[0].lost_before == 1200
