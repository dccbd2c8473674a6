import multiprocessing
import os

import numpy as np
import pandas as pd
import pytest

from app.analysis import run_preset
from app.presets import load_method
from app.study import run_study, simulate_study
from app.study.plan import Plan, read_plan, write_plan
from app.study.workers import shared_map
from processing.errors import Cancelled
from processing.plain import to_plain
from processing.progress import no_progress
from processing.study.entries import outcome_of
from storage.session_writer import write_session
from tests.studies import erp_session, write_study


@pytest.fixture
def folder(tmp_path):
    return write_study(tmp_path / "pilot")


def figure(study, key):
    return next(x for x in study["statistics"] if x["key"] == key and x["overall"])


def test_a_study_recovers_the_gains_that_were_put_in(wetdry, folder, tmp_path):
    margins = ("--margin", "auditory-erp.positive_uv=0,5", "--margin", "auditory-erp.snr=1000")
    study = wetdry("study", folder, *margins, "--json", "--table", tmp_path / "values.csv").json
    peak = figure(study, "positive_uv")
    assert [v["dry"] / v["wet"] for v in peak["subjects"].values()] == pytest.approx(
        [0.5, 0.6, 0.7, 0.8], abs=0.02
    )
    assert (peak["tost"]["margin"], peak["tost"]["verdict"]) == (0.5, "different")
    assert figure(study, "snr")["tost"]["verdict"] == "equivalent"
    (average,) = study["grand_averages"]
    np.testing.assert_allclose(average["dry"]["mean"], 0.65 * np.array(average["wet"]["mean"]), atol=0.1)
    table = pd.read_csv(tmp_path / "values.csv")
    assert table[table.key == "positive_uv"].dry.mean() == pytest.approx(peak["dry"]["mean"])


def test_each_figure_is_the_one_that_analyze_gives(wetdry, folder):
    alone = wetdry("analyze", "erp", folder / "s2.h5", "--json").json["pairs"][0]
    assert figure(wetdry("study", folder, "--json").json, "r")["subjects"]["S2"]["joint"] == pytest.approx(
        alone["r"]
    )


def test_the_short_layout_gives_a_study_all_that_the_whole_sheet_would():
    preset = load_method("auditory-erp")
    result = run_preset(erp_session("S1"), preset, [])
    short, whole = (
        outcome_of("erp", "ERP", result, lay_out(result))
        for lay_out in (preset.analysis.lay_out_for_study, preset.analysis.lay_out)
    )
    assert (short.measures, short.paragraph) == (whole.measures, whole.paragraph)
    assert len(short.waves) == 2
    assert to_plain(short.waves) == to_plain(whole.waves)


def test_unreadable_and_excluded_sessions_are_listed_and_stop_no_other(wetdry, folder):
    (folder / "cut.h5").write_bytes((folder / "s1.h5").read_bytes()[:5000])
    (folder / "empty.H5").touch()
    (folder / "notes.txt").write_text("no session")
    (folder / "later").mkdir()
    write_session(folder / "later" / "s10.h5", erp_session("s1", 0.9))
    (folder / "study.toml").write_text('[exclude]\ns2.h5 = "fell asleep"\n', encoding="utf-16")
    outcome = wetdry("study", folder, "--exclude", "s3=withdrew", "--json")
    reasons = {x["file"]: x["reason"] for x in outcome.json["exclusions"]}
    assert list(reasons) == ["cut.h5", "empty.H5", "s2.h5", "s3.h5"]
    assert "damaged" in reasons["cut.h5"] and reasons["s3.h5"] == "withdrew" and "cut.h5" in outcome.err
    assert len(outcome.json["sessions"]) == 3 and len(outcome.json["subjects"]) == 2
    assert "fell asleep" in wetdry("study", folder).out


@pytest.mark.parametrize(
    ("words", "plan", "said"),
    [
        (["--margin", "snr=1"], "", "Choose from: auditory-erp.snr"),
        (["--margin", "auditory-erp.snr=-1"], "", "over 0"),
        (["--margin", "auditory-erp.snr=1,000"], "", "could mean"),
        (["--margin", "3"], "", "Write it like"),
        (["--exclude", "s9.h5=ill"], "", "no session's file or subject"),
        (["--exclude", "s1.h5= "], "", "needs a reason"),
        (["--method", "nothing"], "", "neither a file"),
        (["--pair", "X=O9,O9"], "", "No session"),
        (["--simulate", "0"], "", "1 to 200"),
        ([], "margin = 3", "study.toml: 'margin' is not a key"),
        ([], "margins = 3", "must be a table"),
        ([], "[margins]\nx = true", "not a number"),
        ([], "[margins", "not valid TOML"),
    ],
)
def test_bad_input_says_what_to_do(wetdry, folder, words, plan, said):
    (folder / "study.toml").write_text(plan + "\n")
    outcome = wetdry("study", folder, *words)
    assert outcome.status == 2 and said in outcome.err and not outcome.out


def test_a_folder_without_sessions_says_how_to_get_some(wetdry, tmp_path):
    assert "wetdry import" in wetdry("study", tmp_path).err
    assert "not a folder" in wetdry("study", tmp_path / "none").err


def test_a_plan_comes_back_as_it_was_written(tmp_path):
    plan = Plan('Zoë\'s "pilot"', ("p300",), ("A=Cz",), {"p300.r": 1e-5}, {"a b/ü.h5": "line\nbreak \\ 😀"})
    write_plan(tmp_path, plan)
    assert read_plan(tmp_path) == plan


def test_a_simulated_study_says_so_and_overwrites_nothing(wetdry, tmp_path):
    simulate_study(tmp_path, 2, changes={"tones": 12})
    study = run_study(tmp_path)
    assert study.simulated and study.subjects == ("sim-01", "sim-02") and not study.exclusions
    assert [method.name for method in study.methods] == ["auditory-erp", "contact", "setup"]
    assert "SIMULATED" in wetdry("study", tmp_path).out
    assert "already exists" in wetdry("study", tmp_path, "--simulate", 2).err


def test_two_cores_give_what_one_gives(tmp_path):
    folder = write_study(tmp_path, np.linspace(0.5, 1, 12))
    assert to_plain(run_study(folder, cores=2)) == to_plain(run_study(folder))


class Fatal:
    """A job that ends the helper which unpacks it."""

    def __reduce__(self):
        return os._exit, (1,)


def test_the_jobs_of_a_helper_that_dies_are_still_done():
    assert shared_map(bool, [0, Fatal(), 0, Fatal(), 1], 1, no_progress) == [False, True, False, True, True]


def test_cancelling_leaves_no_helper_behind():
    def cancel(share):
        if share:
            raise Cancelled

    before = set(multiprocessing.active_children())
    with pytest.raises(Cancelled):
        shared_map(abs, range(9), 1, cancel)
    assert set(multiprocessing.active_children()) <= before
