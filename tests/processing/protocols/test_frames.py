import numpy as np
import pytest

from processing.errors import ParameterError
from processing.protocols.frames import FrameCounter, frames_per_cycle


@pytest.mark.parametrize(
    ("frequency_hz", "refresh_hz", "frames"), [(6, 60, 10), (6, 59.94, 10), (6, 144, 24), (8.57, 60, 7)]
)
def test_a_flicker_that_fits_the_screen(frequency_hz, refresh_hz, frames):
    assert frames_per_cycle(frequency_hz, refresh_hz) == frames


@pytest.mark.parametrize(("frequency_hz", "nearest"), [(7, "6.667"), (13, "12"), (14, "15"), (60, "30")])
def test_one_that_does_not_is_refused_with_the_nearest_that_does(frequency_hz, nearest):
    with pytest.raises(ParameterError, match=f"can show is {nearest} Hz"):
        frames_per_cycle(frequency_hz, 60)


def test_the_nearest_is_accepted_as_it_is_printed():
    for refresh_hz in (59.94, 60, 75, 144, 165):
        for frames in range(3, 40):
            assert frames_per_cycle(float(f"{refresh_hz / frames:.4g}"), refresh_hz) == frames


@pytest.mark.parametrize("true_hz", [59.94, 60.05])
def test_only_missed_refreshes_count_as_dropped_though_stamps_come_late(true_hz):
    rng = np.random.default_rng(1)
    shown = np.delete(np.arange(6000), [100, 2000, 2001, 2002, 5000])
    late_s = rng.uniform(0, 0.001, len(shown)) + 0.009 * (rng.random(len(shown)) < 0.01)
    counter = FrameCounter(60)
    assert sum(counter.swapped(time_s) for time_s in shown / true_hz + late_s) == 5
    assert counter.next_frame == 6000
