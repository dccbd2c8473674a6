"""Studies of made-up figures, whose statistics can be worked out by hand."""

from dataclasses import dataclass

import numpy as np
import pytest

from processing.sheet import Axis, Measure, Role
from processing.study.entries import Entry, Outcome, Wave
from processing.study.layout import method_sheet, overview_sheet
from processing.study.pooling import ALL_PAIRS
from processing.study.study import make_study


@dataclass(frozen=True)
class Method:
    mains_hz: int = 50


def entry(file, subject, *figures, key="snr", waves=(), warnings=(), mains_hz=50, **details):
    """Each figure is a pair's name, its dry value and its wet value."""
    measures = tuple(Measure(pair, key, "SNR", "", dry, wet) for pair, dry, wet in figures)
    outcome = Outcome("erp", "erp", measures, warnings, "ERP", Method(mains_hz), waves=waves)
    return Entry(file, subject, (outcome,), **details)


def study_of(*entries, margins=None):
    return make_study("Study", entries, (), margins or {})


def test_several_sessions_of_one_subject_count_as_one_subject():
    study = study_of(
        entry("a", "S1", ("Cz", 1, 2)),
        entry("b", " s1", ("Cz", 3, 4)),
        entry("c", "S1", ("Cz", 5, 9)),
        entry("d", "S2", ("Cz", 11, 11)),
    )
    (snr,) = study.statistics
    assert study.subjects == ("S1", "S2")
    assert (snr.dry.n, snr.dry.mean, snr.wet.mean) == (2, 7, 8)
    assert snr.dry.sd == pytest.approx(8 / np.sqrt(2))
    assert snr.bland_altman is None and "at least 3 subjects" in study.warnings[0]


def test_a_difference_is_only_taken_between_values_that_belong_together():
    study = study_of(
        entry("a", "S1", ("Cz", 1, 2), ("Pz", None, 100), warnings=("Pz, dry: flat.", "Cz: fine.")),
        entry("b", "S1", ("Cz", np.nan, 50), ("Pz", None, 101)),
        entry("c", "S2", ("Cz", 3, 5), ("Pz", 5, 7)),
        entry("d", "S3", ("Cz", 3, None), ("Pz", None, 9)),
    )
    both = next(s for s in study.statistics if s.pair == ALL_PAIRS)
    assert {who: (v.dry, v.wet) for who, v in both.subjects.items()} == {"S1": (1, 2), "S2": (4, 6)}
    assert (study.exclusions[0].part, study.exclusions[0].reason) == (
        "ERP, Pz",
        "No value for: dry SNR. Pz, dry: flat.",
    )
    assert [x.file for x in study.exclusions] == ["a", "b", "b", "d", "d"]


def test_systems_recorded_in_separate_sessions_are_paired_by_subject():
    sessions = [entry(f"{i}d", f"S{i}", ("Cz", i, None)) for i in range(3)]
    sessions += [entry(f"{i}w", f"S{i}", ("Cz", None, 2 * i + 1)) for i in range(3)]
    assert study_of(*sessions).statistics[0].bland_altman.bias == -2


@pytest.mark.parametrize(
    ("margin", "words"),
    [(5, "is equivalent"), (2, "inconclusive"), (0.5, "differs"), (None, "No margin was set")],
)
def test_the_finding_gives_the_verdict_of_the_margin(margin, words):
    sessions = (entry(str(i), str(i), ("Cz", i, i + d)) for i, d in enumerate([1.5, 2, 2.5, 2]))
    assert words in overview_sheet(study_of(*sessions, margins=margin and {"erp.snr": margin})).finding


def test_simulated_sessions_and_unnamed_copies_do_not_pass_for_subjects():
    study = study_of(
        entry("a", "", ("Cz", 1, 2)),
        entry("copy", "", ("Cz", 1, 2)),
        entry("b", "", ("Cz", 2, 2)),
        entry("sim", "S9", ("Cz", 9, 9), simulated=True),
    )
    assert study.subjects == ("(a)", "(b)") and not study.simulated
    assert [x.file for x in study.exclusions] == ["copy", "sim"]
    assert "no subject's code" in study.warnings[0]


def test_what_makes_sessions_unlike_is_said():
    study = study_of(
        entry("a", "S1", ("Cz", 1, 2), dry_electrodes="Pins", hair_score=0),
        entry("b", "S1", ("Cz", 2, 2), dry_electrodes="Foam", hair_score=3, mains_hz=60),
        margins={"erp.snt": 1},
    )
    for words in ("different hair scores", "'erp.snt' fits no figure", "Pins; Foam", "differ in mains_hz"):
        assert words in " ".join(study.warnings)


def test_an_snr_in_decibels_becomes_a_ratio_of_powers_for_hair():
    sessions = (entry(str(i), str(i), ("Cz", 10 * i - 20, 0), key="snr_db", hair_score=i) for i in range(4))
    (effect,) = study_of(*sessions).hair
    assert effect.values == pytest.approx([0.01, 0.1, 1, 10]) and effect.trend.rho == pytest.approx(1)


@pytest.mark.parametrize(("log", "mean"), [(False, 10), (True, 8)])
def test_a_grand_average_weighs_subjects_alike_whatever_their_rates(log, mean):
    def session(file, subject, level, count):
        x = np.linspace(1, 2, count)
        wave = Wave("Cz", Role.DRY, x, np.full(count, float(level)), Axis("Time", "ms"), Axis("y", log=log))
        return entry(file, subject, ("Cz", count, 1), waves=(wave,))

    study = study_of(session("a", "S1", 4, 11), session("b", "S1", 4, 21), session("c", "S2", 16, 31))
    (average,) = study.grand_averages
    np.testing.assert_allclose(average.dry.mean, np.full(11, mean))
    grid = next(
        page for page in method_sheet(study, study.methods[0]).pages if page.title == "Subjects by pairs"
    )
    assert [plot.title for plot in grid.plots] == ["S1, Cz", "S2, Cz"]
