import numpy as np
import pytest
from scipy import signal

from app.analysis import run_preset
from app.presets import load_method
from benchmarks.calibration.fits import TRUE_ARC, noisy_arc
from processing.channels.pairs import Pair
from processing.errors import AnalysisError
from processing.impedance.cole import Spectrum, fit_spectrum
from processing.session import Session, Span
from tests.builders import make_stream

RATE_HZ = 1200
TONES_HZ = (0.7, 1.3, 2.9, 6.1, 13.3, 29.7, 71.1, 157.3, 333.3, 511.0)
WIRING = {"resistor_kohm": 100, "across_resistor": "B"}


def parallel_rc(hertz, ohms=40_000):
    """2 kΩ in series with a resistor and 0.2 µF side by side."""
    return 2000 + 1 / (1 / ohms + 2j * np.pi * hertz * 0.2e-6)


def driven(stepped, ohms=40_000):
    """The voltages across the electrode and across 100 kΩ, with EEG-sized noise on the first."""
    times_s = np.arange(100 * RATE_HZ) / RATE_HZ
    on = [times_s // 10 == n if stepped else 1 for n in range(len(TONES_HZ))]
    drive = sum(
        5000 * x * np.sin(2 * np.pi * hertz * times_s + hertz) for x, hertz in zip(on, TONES_HZ, strict=True)
    )
    across = np.fft.irfft(
        np.fft.rfft(drive) * parallel_rc(np.fft.rfftfreq(len(drive), 1 / RATE_HZ), ohms) / 1e5
    )
    return across + np.random.default_rng(0).normal(0, 10, len(drive)), drive


def measure(electrode, resistor, **notes):
    session = Session((make_stream("dry", RATE_HZ, {"A": electrode, "B": resistor}),), **notes)
    preset = load_method("impedance", changes=WIRING)
    result = run_preset(session, preset, [Pair("pin", "A")])
    preset.analysis.sheet(result)
    return result


@pytest.mark.parametrize("seed", range(5))
def test_known_parameters_are_found_within_3_percent_under_1_percent_of_noise(seed):
    fit = fit_spectrum(noisy_arc(seed))
    assert {key: getattr(fit, key) for key in TRUE_ARC} == pytest.approx(TRUE_ARC, rel=0.03)
    assert not fit.warnings


def test_the_modulus_alone_can_be_fitted():
    hertz = np.geomspace(0.5, 5000, 50)
    fit = fit_spectrum(Spectrum("", hertz, np.abs(parallel_rc(hertz)) + 0j, has_phase=False))
    assert (fit.r_inf_ohm, fit.delta_r_ohm, fit.tau_s, fit.alpha) == pytest.approx(
        (2000, 40_000, 0.008, 1), rel=1e-3
    )


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("spread", [0.0, 0.01, 0.5])
def test_a_plain_resistor_or_noise_gives_no_arc(seed, spread):
    ohms = 1000 * (1 + np.random.default_rng(seed).normal(0, spread, (40, 2)) @ [1, 1j])
    fit = fit_spectrum(Spectrum("", np.geomspace(1, 1000, 40), ohms))
    assert (fit.delta_r_ohm, fit.tau_s) == (None, None) and "poorly determined" in fit.warnings[0]


@pytest.mark.parametrize("stepped", [True, False])
def test_a_recording_of_the_two_voltages_gives_the_circuit(stepped):
    (fit,) = measure(*driven(stepped)).pairs[0].dry.fits
    assert all(np.abs(fit.frequencies_hz / hertz - 1).min() < 0.02 for hertz in TONES_HZ)
    assert fit.modulus_ohm == pytest.approx(np.abs(parallel_rc(fit.frequencies_hz)), rel=0.02)
    assert (fit.r_inf_ohm, fit.delta_r_ohm, fit.tau_s, fit.alpha) == pytest.approx(
        (2000, 40_000, 0.008, 1), rel=0.01
    )


def test_each_block_has_its_spectrum_and_a_swapped_lead_is_turned():
    electrode, resistor = np.hstack([driven(False, 80_000), driven(False, 20_000)])
    result = measure(-electrode, resistor, spans=(Span(0, 100, "0.3 N"), Span(100, 200, "1 N")))
    arcs = {fit.name: fit.delta_r_ohm for fit in result.pairs[0].dry.fits}
    assert arcs == pytest.approx({"pin, dry, 0.3 N": 80_000, "pin, dry, 1 N": 20_000}, rel=0.01)
    assert "other way round" in result.warnings[0]


def test_independent_noise_gives_no_spectrum():
    noise = signal.lfilter([1], [1, -0.99], np.random.default_rng(1).normal(size=(2, 60 * RATE_HZ)))
    result = measure(*noise)
    assert result.pairs[0].dry.fits[0].relative_error is None and "0 frequencies" in " ".join(result.warnings)


def test_the_wiring_is_never_guessed():
    with pytest.raises(AnalysisError, match="resistor_kohm"):
        run_preset(Session((make_stream("dry", 100, {"A": np.ones(9)}),)), load_method("impedance"))
