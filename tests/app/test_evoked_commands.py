"""ERPs and settling times from the command line, on the paper's file layouts and on real recordings."""

import numpy as np
import pytest
from scipy.signal import sosfilt

from app.simulation import simulate
from tests.paper_files import write_paper_files
from tests.paper_tables import HIGH_PASS, LOW_PASS, NOTCHES

VEP_LABELS = "Fp1,Fp2,C3,C4,P7,Cz,O1,O2"


def appendix_epochs(microvolts, trigger, rate, delay):
    """Steps 5 to 9 of the paper's appendix, with its printed coefficients. Also how many triggers count."""
    for sections in ([NOTCHES[60, rate]], [NOTCHES[110, rate]], [NOTCHES[130, rate]], LOW_PASS[rate]):
        microvolts = sosfilt(sections, microvolts)
    half = rate // 2
    microvolts[:half] = microvolts[half]
    microvolts = sosfilt(HIGH_PASS[rate], microvolts - microvolts[half])
    edges = [n for n in range(10 * rate, len(trigger)) if trigger[n] and not trigger[n - 1]]
    epochs = [microvolts[n + delay - half : n + delay + half] for n in edges]
    return [epoch for epoch in epochs if len(epoch) == rate and np.abs(epoch).max() <= 50], len(edges)


@pytest.fixture(scope="module")
def paper_files(tmp_path_factory):
    session = simulate("auditory-erp", 4, {"tones": 50, "interval_s": 1.2, "first_tone_s": 2})
    for stream, label, tone in zip(
        session.streams * 2, ("F3", "P5", "P4", "F2"), session.events[20:], strict=False
    ):
        twitch = round(tone.time_s * stream.rate_hz)
        stream.data[twitch : twitch + 30, stream.labels.index(label)] += 400
    return write_paper_files(session, tmp_path_factory.mktemp("paper"))


def test_the_papers_layouts_give_what_its_appendix_does(wetdry, paper_files, tmp_path):
    headset, gtec = paper_files
    assert wetdry("import", "--dry", headset, "--wet", gtec, "-o", tmp_path / "s.h5").status == 0
    pairs = wetdry("analyze", "erp", tmp_path / "s.h5", "--json").json["pairs"]
    assert [pair["name"] for pair in pairs] == ["F3-P3", "F4-P4"]

    dry = dict(enumerate(np.loadtxt(headset, delimiter=",", skiprows=1).T, 1))
    wet = dict(enumerate(np.loadtxt(gtec, delimiter=",").T, 1))
    bipolar = [
        (dry[7] - dry[5], (wet[1] + wet[3]) / 2 - (wet[5] + wet[7]) / 2),
        (dry[9] - dry[11], (wet[2] + wet[4]) / 2 - (wet[6] + wet[8]) / 2),
    ]
    for pair, (bits, wet_uv) in zip(pairs, bipolar, strict=True):
        dry_epochs, dry_total = appendix_epochs(bits * 1.9272e-5 / 64.3 * 1e6, dry[4], 300, 16)
        wet_epochs, wet_total = appendix_epochs(wet_uv, wet[17], 600, 0)
        assert len(dry_epochs) < dry_total < 50, "the session must exercise the limit and the first 10 s"
        assert (pair["dry"]["epochs_kept"], pair["dry"]["epochs_total"]) == (len(dry_epochs), dry_total)
        assert (pair["wet"]["epochs_kept"], pair["wet"]["epochs_total"]) == (len(wet_epochs), wet_total)
        dry_average, fast = np.mean(dry_epochs, axis=0), np.mean(wet_epochs, axis=0)
        wet_average = (fast[0::2] + fast[1::2]) / 2
        np.testing.assert_allclose(pair["dry"]["average_uv"], dry_average, atol=0.01, rtol=0)
        np.testing.assert_allclose(pair["wet"]["average_uv"], wet_average, atol=0.01, rtol=0)
        assert pair["r"] == pytest.approx(np.corrcoef(dry_average, wet_average)[0, 1], abs=1e-4)
        amplitude = dry_average[195:235].max() - dry_average[171:196].min()
        assert pair["dry"]["snr"] == pytest.approx(
            amplitude / np.sqrt(np.mean(dry_average[:150] ** 2)), rel=1e-3
        )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--pair", "x=F3-Oz,F1"), "no dry channel 'Oz'"),
        (("--trigger-bit", 3), "nothing to average at trigger bit 3"),
        (("--set", "reject_uv=0.5"), "exceed the rejection limit"),
    ],
)
def test_bad_input_gives_one_message(wetdry, paper_files, words, cause):
    outcome = wetdry("analyze", "erp", "--dry", paper_files[0], "--wet", paper_files[1], "--json", *words)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


def visual_erp(wetdry, data, *words):
    for system in ("dry", "wet"):
        stem = data / "wetdry" / f"vep_{system}"
        words += (f"--{system}", f"{stem}.mat", f"--{system}-markers", f"{stem}_markers.txt")
    described = ("--rate", 250, "--unit", "uV", "--labels", VEP_LABELS)
    return wetdry("analyze", "erp", "--method", "visual-erp", "--json", *described, *words)


def test_a_real_visual_erp_recorded_dry_and_then_wet(wetdry, data):
    (pair,) = visual_erp(wetdry, data, "--pair", "O2=O2,O2").json["pairs"]
    for side, (size_uv, latency_ms, count) in {"dry": (-5.65, 116, 238), "wet": (-5.54, 124, 212)}.items():
        peak = pair[side]["negative_peak"]
        assert peak["amplitude_uv"] == pytest.approx(size_uv, abs=0.01)
        assert (peak["latency_ms"], pair[side]["epochs_kept"]) == (latency_ms, count)
    assert pair["r"] == pytest.approx(0.69, abs=0.005)
    assert pair["shared_trials"] == 0


def test_a_real_flat_channel_is_named(wetdry, data):
    outcome = visual_erp(wetdry, data, "--pair", "Cz=Cz,Cz")
    assert outcome.status == 2
    assert "flat" in outcome.err


def butterworth(low_hz, limit_uv):
    """The method with which the public recordings' reference values were found."""
    values = {
        "filter": "butterworth",
        "band_hz": f"{low_hz} 20",
        "epoch_ms": "-100 700",
        "baseline_ms": "-100 0",
        "reject_by": "peak-to-peak",
        "reject_uv": limit_uv,
    }
    return [word for key, value in values.items() for word in ("--set", f"{key}={value}")]


def test_the_target_response_of_eeglabs_sample(wetdry, data):
    choice = (
        "--method",
        "visual-erp",
        "--event",
        "square",
        "--pair",
        "Pz=Pz",
        "--set",
        "positive_ms=250 600",
    )
    outcome = wetdry(
        "analyze", "erp", data / "erp/eeglab_data.set", "--json", *choice, *butterworth(0.5, 200)
    )
    erp = outcome.json["pairs"][0]["dry"]
    assert erp["positive_peak"]["amplitude_uv"] == pytest.approx(27.28, abs=0.1)
    assert (round(erp["positive_peak"]["latency_ms"]), erp["epochs_kept"]) == (430, 80)


@pytest.mark.parametrize(
    ("file", "choice", "expected"),
    [
        (
            "bci2000/p300_speller_8ch.dat",
            ("--pair", "Cz=Cz", "--set", "peak_ms=300 500"),
            (14.57, 406, 62, 304),
        ),
        (
            "erp/muse_visual_p300.csv",
            (
                "--pair",
                "TP10=TP10",
                "--event",
                "2",
                "--set",
                "nontarget_events=1",
                "--set",
                "polarity=negative",
            ),
            (-6.85, 328, 37, 152),
        ),
    ],
)
def test_real_p300s(wetdry, data, file, choice, expected):
    found = wetdry("analyze", "p300", data / file, "--json", *choice, *butterworth(1, 100)).json["pairs"][0][
        "dry"
    ]
    counts = found["target"]["epochs_kept"], found["nontarget"]["epochs_kept"]
    assert found["difference_uv"] == pytest.approx(expected[0], abs=0.1)
    assert (round(found["latency_ms"]), *counts) == expected[1:]


def test_a_real_headset_that_was_already_on_is_settled_from_the_start(wetdry, data):
    result = wetdry("analyze", "settling", data / "dsi_csv/dsi24_v1.08.120_raw.csv", "--json").json
    sides = {pair["name"]: pair["dry"] for pair in result["pairs"]}
    assert [sides[site]["settling_s"] for site in ("O1", "O2", "F3", "Cz")] == [0, 0, 0, 0]
    assert any("the tail is 21 s, not 50 s" in warning for warning in result["warnings"])


def test_an_r_above_its_estimated_ceiling_is_explained(wetdry, data):
    files = ("--dry", data / "wetdry" / "vep_dry.mat", "--wet", data / "wetdry" / "vep_wet.mat")
    lacking = ("--rate", "250", "--labels", "Fp1,Fp2,C3,C4,Cz,Pz,O1,O2", "--unit", "uV")
    method = ("--method", "visual-erp", "--pair", "O2=O2,O2")
    answer = wetdry("analyze", "erp", *files, *lacking, *method, "--json").json
    assert answer["pairs"][0]["r_ceiling"] < 0.64 and answer["pairs"][0]["r"] == pytest.approx(0.69, abs=0.01)
    assert any(warning.startswith("O2: r passes its estimated ceiling") for warning in answer["warnings"])


def test_a_settling_warning_about_many_electrodes_names_a_few(wetdry, data):
    outcome = wetdry("analyze", "settling", data / "alpha" / "physionet_64ch_eyes_closed.edf")
    assert " more: " in outcome.err and max(map(len, outcome.err.splitlines())) < 250
