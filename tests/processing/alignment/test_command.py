import numpy as np
import pytest

from storage.session_file import read_session
from storage.session_writer import write_session
from tests.processing.alignment.rigs import Clock, errors_ms, jittered_s, two_amplifiers

DRY, WET = Clock(300), Clock(600, 11.0, 140)


@pytest.fixture
def path(tmp_path):
    write_session(tmp_path / "session.h5", two_amplifiers(DRY, WET, 120, jittered_s(120)))
    return tmp_path / "session.h5"


def test_the_printed_keys_give_dry_time_from_wet(wetdry, path):
    printed = wetdry("align", path, "--json").json
    assert errors_ms(printed, DRY, WET, [0, 109]).max() < 2
    assert (printed["basis"], printed["matched"]) == ("triggers", np.count_nonzero(jittered_s(120) > 11))
    assert 0.5 < printed["residual_ms"] < 1.5
    assert "triggers" in wetdry("align", path).out


def test_a_drift_from_too_short_a_time_comes_with_a_warning(wetdry, path, tmp_path):
    write_session(tmp_path / "short.h5", two_amplifiers(DRY, WET, 25, jittered_s(25)))
    assert "drift is known only" in wetdry("align", tmp_path / "short.h5", "--json").json["warnings"][0]
    assert wetdry("align", path, "--json").json["warnings"] == []


def test_an_offset_by_hand_is_kept_only_if_saved_and_can_be_forgotten(wetdry, path):
    samples = read_session(path).stream("wet").data[:]
    assert wetdry("align", path, "--offset", "-2.5", "--json").json["offset_s"] == -2.5
    assert wetdry("align", path, "--json").json["basis"] == "triggers"
    wetdry("align", path, "--offset", "10.5", "--save")
    assert wetdry("align", path, "--json").json["offset_s"] == 10.5
    assert np.array_equal(read_session(path).stream("wet").data[:], samples)
    wetdry("align", path, "--automatic", "--save")
    assert wetdry("align", path, "--json").json["basis"] == "triggers"


@pytest.mark.parametrize(
    ("words", "said"), [(["--save"], "--offset"), (["--streams", "dry", "gel"], "no stream named 'gel'")]
)
def test_a_wrong_request_says_what_to_give(wetdry, path, words, said):
    outcome = wetdry("align", path, *words)
    assert outcome.status == 2 and said in outcome.err


def test_real_recordings_made_one_after_the_other_are_never_correlated(wetdry, data):
    """Both ran one stimulus program, so three quarters of their markers fall within 11 ms of each other."""
    words = ["--rate", 250, "--unit", "uV", "--labels", "Fp1,Fp2,C3,C4,P7,Cz,O1,O2", "--json"]
    for system in ("dry", "wet"):
        stem = data / "wetdry" / f"vep_{system}"
        words += [f"--{system}", f"{stem}.mat", f"--{system}-markers", f"{stem}_markers.txt"]
    printed = wetdry("align", *words).json
    assert (printed["basis"], printed["offset_s"]) == ("none", None)
    result = wetdry("analyze", "correlation", *words, "--pair", "O2=O2,O2", "--span", 10, 250).json
    assert result["pairs"][0]["r"] is None
    assert any("same time" in warning for warning in result["warnings"])


def test_two_real_amplifiers_drift_as_their_effective_rates_differ(wetdry, data):
    printed = wetdry("align", data / "xdf/two_eeg_amplifiers.xdf", "--json").json
    assert printed["basis"] == "timestamps"
    assert printed["drift_ppm"] == pytest.approx((500.091 / 500.001 - 1) * 1e6, abs=10)


def test_the_rates_of_one_file_share_a_clock(wetdry, data):
    printed = wetdry("align", data / "edf_bdf/mixed_rates_psg.edf", "--json").json
    assert (printed["basis"], printed["offset_s"], printed["drift_ppm"]) == ("same-clock", 0, 0)
