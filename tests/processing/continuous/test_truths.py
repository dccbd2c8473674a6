"""Against real recordings, the simulator's true sizes, and noise."""

import numpy as np
import pytest

from app.analysis import run_preset
from app.presets import load_method
from app.simulation import simulate
from benchmarks.calibration import continuous as calibration
from devices.simulation import truth
from tests.processing.continuous.scenes import run

CLOSED, OPEN = (f"alpha/physionet_64ch_eyes_{state}.edf" for state in ("closed", "open"))


def first_pair(wetdry, *words):
    return wetdry("analyze", *words, "--json").json["pairs"][0]


def test_an_electrode_pair_follows_the_mean_of_its_neighbours(wetdry, data):
    pair = first_pair(wetdry, "correlation", data / CLOSED, "--pair", "F3-P3=F3-P3,(F1+F5)/2-(P1+P5)/2")
    assert (pair["r"], pair["control_r"]) == (pytest.approx(0.989, abs=0.002), None)


@pytest.mark.parametrize(
    ("file", "words", "snr_db"),
    [
        (CLOSED, ["--band", "alpha"], 13.3),
        (OPEN, ["--band", "alpha"], 2.3),
        ("dsi_edf/dsi24_v1.08.31_ssvep8_raw.edf", ["--band", "ssvep", "--frequency", 8], 6.6),
        ("dsi_csv/dsi24_v1.08.31_ssvep8_raw.csv", ["--band", "ssvep", "--frequency", 8], 6.6),
    ],
)
def test_the_snr_of_real_recordings(wetdry, data, file, words, snr_db):
    pair = first_pair(wetdry, "spectrum", data / file, *words, "--pair", "O1=O1")
    assert pair["dry"]["snr_db"] == pytest.approx(snr_db, abs=0.3)


@pytest.mark.parametrize(
    ("files", "label", "settings", "closed_uv2", "open_uv2"),
    [
        ([CLOSED, OPEN], "O1", [], 4178.3, 240.5),
        (
            ["openbci/gui_v6_blinks_alpha.txt"],
            "[EXG Channel 6]",
            ["closed_s=30 75", "open_s=10 25"],
            111.7,
            50.3,
        ),
        (
            ["mental/eegmat_s03_rest.edf", "mental/eegmat_s03_arithmetic.edf"],
            "O1",
            ["closed=rest", "open=arithmetic"],
            139.0,
            26.3,
        ),
    ],
)
def test_the_alpha_power_of_real_recordings(wetdry, data, files, label, settings, closed_uv2, open_uv2):
    words = [*(data / file for file in files), *(f"--set={setting}" for setting in settings)]
    side = first_pair(wetdry, "alpha", *words, "--pair", f"O={label}", "--set", "overlap=0.5")["dry"]
    # The expected powers sum the bins, and so reach a quarter of a hertz past either edge.
    for state, expected in (("closed", closed_uv2), ("open", open_uv2)):
        hz, density = np.array(side[state]["frequencies_hz"]), np.array(side[state]["density_uv2_hz"])
        assert density[(hz >= 8) & (hz <= 13)].sum() / 2 == pytest.approx(expected, rel=0.03)
    assert side["ratio"] == pytest.approx(closed_uv2 / open_uv2, rel=0.12)


def test_real_neighbours_correlate_as_scipy_finds(wetdry, data):
    pairs = [f"--pair={a}={a},{b}" for a, b in (("F1", "F3"), ("P1", "P3"), ("F3", "P3"))]
    result = wetdry("analyze", "quality", data / CLOSED, *pairs, "--set", "band_hz=1 40", "--json").json
    assert [pair["r"] for pair in result["pairs"]] == pytest.approx([0.976, 0.967, 0.447], abs=0.005)


@pytest.mark.parametrize(
    ("label", "hz", "over_rest"), [(33025, 13, 2.6), (33027, 17, 32.5), (33026, 21, 10.5)]
)
def test_real_flicker_trials_are_chosen_by_their_events(wetdry, data, label, hz, over_rest):
    def density(event):
        words = ["--band", "ssvep", "--frequency", hz, "--event", event, "--pair", "Oz=Oz"]
        settings = ["--set", "after_event_s=1.5 5.5", "--set", "window_s=4"]
        side = first_pair(wetdry, "spectrum", data / "gdf/openvibe_ssvep_13_17_21.gdf", *words, *settings)[
            "dry"
        ]
        return side["density_uv2_hz"][side["frequencies_hz"].index(hz)]

    assert density(label) / density(33024) == pytest.approx(over_rest, rel=0.02)


@pytest.fixture(scope="module")
def eyes():
    return simulate("eyes-open-closed", 1, {"rounds": 1, "ready_s": 2})


def test_the_simulated_alpha_is_recovered(eyes):
    added_uv2 = truth.ALPHA.block_uv["eyes-closed"] ** 2 - truth.ALPHA.rest_uv**2
    pair = run(eyes, "alpha", "P=F3-P3,(F1+F5)/2-(P1+P5)/2").pairs[0]
    for side in (pair.dry, pair.wet):
        assert side.closed_uv2 - side.open_uv2 == pytest.approx(added_uv2, rel=0.25)
        assert side.peak_hz == pytest.approx(truth.ALPHA.centre_hz, abs=0.5)


def test_the_simulated_flicker_is_recovered_and_the_dry_walk_excluded():
    session = simulate(
        "ssvep", 1, {"seated_s": 30, "walking_s": 15, "ready_s": 1}, settings={"response_scale": 10}
    )
    seated, walking = run_preset(session, load_method("ssvep-snr")).pairs[0].blocks
    for hz, size_uv in zip((6, 12, 18), truth.SSVEP_UV, strict=True):
        around = np.abs(seated.dry.frequencies_hz - hz) <= 1
        assert seated.dry.density_uv2_hz[around].sum() / 2 == pytest.approx((10 * size_uv) ** 2 / 2, rel=0.2)
    assert walking.dry.snr_db is None and walking.wet.snr_db > 10


def test_the_simulated_mu_is_recovered_at_c3_and_c4_with_their_four_neighbours():
    session = simulate(
        "motor-imagery", 1, {"execution_trials": 0, "feedback_trials": 0, "imagery_trials": 10}
    )
    preset = load_method("mu")
    result = run_preset(session, preset)
    drop_uv2 = truth.MU.rest_uv**2 * (1 - truth.MU_SHARE_IN_TASK**2)
    c3, c4 = result.pairs
    for opposite in (c3.dry.right, c4.dry.left):
        assert opposite.baseline_uv2 - opposite.task_uv2 == pytest.approx(drop_uv2, rel=0.4)
    assert c3.dry.opposite_percent == c3.dry.right.change_percent < -50
    assert c3.wet.right_minus_left_db < -2 and c4.wet.right_minus_left_db > 2
    assert "% dry and" in preset.analysis.sheet(result).finding


def test_the_simulated_systems_agree_with_no_lag(eyes):
    result = run_preset(eyes, load_method("lagged"))
    assert [(pair.name, pair.wet.count("+")) for pair in result.signals] == [("C3", 3), ("C4", 3)]
    assert [pair.lag_ms for pair in result.pairs] == pytest.approx([0, 0], abs=0.6)
    assert all(pair.r > 0.8 > 0.45 > pair.chance_r for pair in result.pairs)


@pytest.mark.parametrize("name", ["correlation", "alpha-snr", "alpha", "lagged", "similarity", "quality"])
def test_each_sheet_has_figures_numbers_and_words(eyes, name):
    preset = load_method(name)
    sheet = preset.analysis.sheet(run_preset(eyes, preset))
    assert sheet.simulated and sheet.pages and sheet.grids[0].rows and sheet.measures
    assert any(x in sheet.finding for x in ("F3-P3", "C3")) and "bootstrap" in sheet.methods


def test_intervals_hold_the_truth_and_tests_find_nothing_in_noise():
    rates = calibration.rates(20)
    assert [rate for rate in rates if not rate.holds] == []
    assert 0.91 < np.mean([rate.observed for rate in rates if rate.nominal == 0.95]) < 0.99
    assert np.mean([rate.observed for rate in rates if rate.nominal == 0.05]) < 0.09
