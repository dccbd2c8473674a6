"""What every analysis of ongoing EEG owes to data that are not as they should be."""

import json

import numpy as np
import pytest

from app.analysis import run_preset
from app.presets import load_method
from processing.channels.pairs import Pair
from processing.errors import Cancelled
from processing.plain import to_plain
from processing.session import BadChannel, Event, Session, Span, SpanKind
from processing.stream import Gap
from tests.builders import make_stream
from tests.processing.continuous.scenes import PRESETS, RATE_HZ, neighbours, noise, one_amplifier, run, warns

pytestmark = [pytest.mark.parametrize("preset", PRESETS), pytest.mark.filterwarnings("error")]

SECONDS = 90
DRY, WET = neighbours(SECONDS)
CUES = tuple(Event(7 * n + 3.0, ("left", "right")[n % 2]) for n in range(12))
BLOCKS = Span(0, 45, "eyes-closed"), Span(45, 90, "eyes-open")
SPOILT = slice(20 * RATE_HZ, 21 * RATE_HZ)


def scene(dry=DRY, wet=WET, spans=(), **rest):
    return one_amplifier(dry, wet, events=CUES, spans=(*BLOCKS, *spans), **rest)


def figure(result):
    """The one that needs the dry signal. On the way, the result must print and lay itself out."""
    json.dumps(to_plain(result), allow_nan=False)
    load_method(PRESETS[1] if result.analysis == "spectrum" else result.analysis).analysis.sheet(result)
    pair = result.pairs[0]
    if result.analysis == "correlation":
        return pair.blocks[0].r
    if result.analysis == "spectrogram":
        return None if pair.dry.alpha_uv2 is None else np.nanmean(pair.dry.alpha_uv2)
    if result.analysis == "mu":
        return pair.dry.left.task_uv2
    return (
        pair.r
        if hasattr(pair, "r")
        else getattr(pair.dry, "snr_db", None) or getattr(pair.dry, "ratio", None)
    )


def spoilt(value):
    dry = DRY.copy()
    dry[SPOILT] = value
    return dry


@pytest.mark.parametrize(
    ("dry", "said"),
    [
        (np.full(len(DRY), 187_500.0), "flat"),
        (np.clip(50 * DRY, -200, 200), "railed"),
        (spoilt(np.nan), "NaN"),
        (spoilt(np.inf), "NaN"),
    ],
    ids=["flat", "railed", "nan", "infinite"],
)
def test_a_signal_without_eeg_gives_null_and_the_reason(preset, dry, said):
    result = run(scene(dry), preset)
    assert figure(result) is None and warns(result, "dry", said)


def test_a_dead_channel_is_not_hidden_by_a_sum(preset):
    session = one_amplifier(DRY, WET, np.zeros(len(DRY)), events=CUES, spans=BLOCKS)
    result = run(session, preset, "P=(D+C)/2,W")
    assert figure(result) is None and warns(result, "flat or railed")


@pytest.mark.parametrize("count", [0, 1, 2, 3 * RATE_HZ])
def test_fault_14_too_few_samples_give_null(preset, count):
    result = run(scene(DRY[:count], WET[:count]), preset)
    assert figure(result) is None and warns(result, "No cue" if preset == "mu" else "only")


def test_a_rate_too_low_for_the_band_gives_null(preset):
    result = run(scene(*neighbours(SECONDS, 8), rate_hz=8), preset)
    assert figure(result) is None and warns(result, "rate of 8 Hz is too low")


def test_a_bad_channel_is_left_out(preset):
    result = run(scene(bad_channels=(BadChannel("amplifier", "D"),)), preset)
    assert figure(result) is None and warns(result, "marked bad")


@pytest.mark.parametrize("kind", [SpanKind.ARTIFACT, SpanKind.IMPEDANCE_CHECK])
def test_what_lies_in_a_marked_span_changes_nothing(preset, kind):
    spans = [Span(19.99, 21.01, "", kind)]
    expected = figure(run(scene(spans=spans), preset))
    for value in (np.nan, 1e4 * noise(9, 1)):
        assert figure(run(scene(spoilt(value), spans=spans), preset)) == pytest.approx(expected, rel=1e-9)


def test_a_step_across_a_gap_changes_nothing(preset):
    dry, wet = (np.delete(x, SPOILT) for x in (DRY, WET))
    stepped, gaps = dry + 5000 * (np.arange(len(dry)) >= SPOILT.start), [Gap(SPOILT.start, RATE_HZ)]
    expected = figure(run(scene(dry, wet, gaps=gaps), preset))
    assert figure(run(scene(stepped, wet, gaps=gaps), preset)) == pytest.approx(expected, rel=1e-4)


def test_recordings_of_different_times_are_never_correlated(preset):
    streams = make_stream("dry", RATE_HZ, {"D": DRY}), make_stream("wet", RATE_HZ, {"W": WET})
    result = run(Session(streams, CUES, BLOCKS if preset == "alpha" else ()), preset)
    if hasattr(result.pairs[0], "r"):
        assert figure(result) is None and warns(result, "not compared sample by sample")
    else:
        assert figure(result) is not None


def test_progress_rises_in_small_steps_and_can_cancel(preset):
    shares, arguments = [], (scene(), load_method(preset), [Pair("P", "D", "W")])
    run_preset(*arguments, shares.append)
    assert shares[-1] == 1 and np.diff(shares).min() > -1e-9 and len(set(shares)) > 4

    def cancel(share):
        if share > 0.3:
            raise Cancelled

    with pytest.raises(Cancelled):
        run_preset(*arguments, cancel)
