import numpy as np

from processing.stream import Gap
from tests.builders import make_stream

STREAM = make_stream("dry", 10, {"Cz": np.zeros(20)}, gaps=[Gap(5, 3), Gap(10, 10)])


def test_samples_after_a_gap_keep_their_true_time():
    assert STREAM.time_s([4, 5, 9, 10]).tolist() == [0.4, 0.8, 1.2, 2.3]
    assert STREAM.duration_s == 3.3


def test_a_time_inside_a_gap_gives_the_first_sample_after_it():
    assert STREAM.sample_at([0.4, 0.5, 0.7, 0.8, 0.9, 2.0, 2.4]).tolist() == [4, 5, 5, 5, 6, 10, 11]


def test_a_run_is_broken_by_a_gap_or_an_end():
    starts, stops = [0, 0, 5, 4, -1, 15], [5, 6, 10, 6, 3, 21]
    assert STREAM.unbroken(starts, stops).tolist() == [True, False, True, False, False, False]
