from dataclasses import replace

import numpy as np
import pytest

from processing.continuous.artifacts import Limits, propose
from processing.head_maps import head_map_pages
from processing.session import Event, Span, SpanKind
from processing.sheet import Measure
from tests.processing.continuous.scenes import blinks, neighbours, noise, one_amplifier, run, times_s


def test_each_blink_is_proposed_once_and_not_again_when_it_is_marked():
    session = one_amplifier(noise(1) + blinks(), noise(2))
    spans = propose(session)
    assert len(spans) == 10
    for span, at_s in zip(spans, range(3, 60, 6), strict=True):
        assert at_s - 1 < span.start_s < at_s - 0.2 and at_s + 0.2 < span.stop_s < at_s + 1
        assert (span.kind, span.stream) == (SpanKind.ARTIFACT, None)
    assert propose(replace(session, spans=spans)) == ()
    assert propose(session, Limits(1000, 50, 50)) == ()


@pytest.mark.parametrize("seed", range(3))
def test_noise_hum_an_offset_and_bursts_of_alpha_are_no_artifacts(seed):
    white = 10 * np.random.default_rng(seed).standard_normal(len(times_s()))
    hum = 5000 + 800 * np.sin(2 * np.pi * 50 * times_s() + 1)
    alpha = 100 * np.sin(2 * np.pi * 10.3 * times_s()) * np.exp(-((times_s() - 30) ** 2))
    assert propose(one_amplifier(white, noise(seed) + hum, noise(9) + alpha)) == ()


def test_nothing_is_proposed_in_walking():
    spans = propose(one_amplifier(noise(1) + blinks(), spans=(Span(0, 30, "ssvep-walking"),)))
    assert [round((span.start_s + span.stop_s) / 2) for span in spans] == [33, 39, 45, 51, 57]


def test_accepting_the_proposals_gives_what_the_proposed_setting_gives():
    dry, wet = neighbours()
    dry[2500:2510] = np.nan
    session = one_amplifier(dry + blinks(), wet)
    accepted = run(replace(session, spans=propose(session)), "correlation").pairs[0]
    assert accepted.r == pytest.approx(run(session, "correlation", artifacts="proposed").pairs[0].r, abs=1e-4)
    assert accepted.r == pytest.approx(0.8, abs=0.02)


def test_an_artifact_in_dry_is_cut_from_wet_too():
    pair = run(one_amplifier(noise(1) + blinks(), noise(2)), "alpha-snr", artifacts="proposed").pairs[0]
    assert pair.dry.windows == pair.wet.windows < 70


def test_a_head_map_puts_dry_and_wet_on_one_scale_and_leaves_bipolar_pairs_out():
    rows = [("O1", 1, 4), ("Cz", 2, None), ("T3", 3, 5), ("Fp2", 0, 6), ("F3-P3", 50, 50)]
    measures = [Measure(name, "snr_db", "SNR", "dB", dry, wet) for name, dry, wet in rows]
    dry, wet = head_map_pages(measures)[0].plots
    assert dry.values == {"O1": 1, "Cz": 2, "T3": 3, "Fp2": 0}
    assert dry.scale.limits == wet.scale.limits == (0, 6)
    assert head_map_pages(measures[-3:]) == ()


def test_the_placing_of_a_headset_is_left_out_where_no_block_is_chosen():
    dry, wet = neighbours(130)
    dry += 50 * noise(7, 130) * (times_s(130) < 40)
    session = one_amplifier(dry, wet, events=(Event(5.0, "placement"),))
    assert run(session, "quality").pairs[0].r == pytest.approx(0.8, abs=0.03)
    assert run(replace(session, events=()), "quality").pairs[0].r < 0.3
