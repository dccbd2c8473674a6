import numpy as np
import pytest
from scipy.io import savemat

from app.window.context import Context
from app.window.files.impedance_files import SpectraWindow
from tests.storage.readers.test_variations import TABLES

HERTZ = np.geomspace(0.5, 5000, 41)
OHMS = 1500 + 30_000 / (1 + (2j * np.pi * HERTZ * 0.004) ** 0.85)
KEYS = ("r_inf_ohm", "delta_r_ohm", "tau_s", "alpha")
FORMS = {
    "": (HERTZ, OHMS.real, OHMS.imag),
    "Frequency (Hz),Z' (Ohm),Z'' (Ohm)": (HERTZ, OHMS.real, OHMS.imag),
    "-Im(Z)/kOhm,Re(Z)/kOhm,freq/kHz": (-OHMS.imag / 1e3, OHMS.real / 1e3, HERTZ / 1e3),
    "frequency_hz,real_ohm,imag_ohm": (HERTZ, OHMS.real, OHMS.imag),
    "f,|Z| [MΩ],Phase (deg)": (HERTZ, np.abs(OHMS) / 1e6, np.degrees(np.angle(OHMS))),
    "Frequency,Modulus,Phase": (HERTZ, np.abs(OHMS), np.angle(OHMS)),
    "Frequency,Real part (Ohm),Imaginary part": (HERTZ, OHMS.real, OHMS.imag),
    "frequency_hz,real_kohm,imag_kohm\nHz,kOhm,-": (HERTZ, OHMS.real / 1e3, OHMS.imag / 1e3),
    "Frequency,Impedance": (HERTZ, np.abs(OHMS)),
}


def table(header):
    rows = (",".join(f"{value:.8f}" for value in row) for row in zip(*FORMS[header], strict=True))
    return "".join(f"{line}\n" for line in (header, *rows) if line)


def fitted(wetdry, path):
    answer = wetdry("impedance", "fit", path, "--json").json
    return [answer[key] for key in KEYS]


@pytest.mark.parametrize("header", FORMS)
def test_columns_are_known_by_their_names_and_units(wetdry, tmp_path, header):
    (tmp_path / "z.csv").write_text(table(header), encoding="utf-8")
    assert fitted(wetdry, tmp_path / "z.csv") == pytest.approx([1500, 30_000, 0.004, 0.85], rel=1e-3)


@pytest.mark.parametrize("variation", TABLES)
@pytest.mark.parametrize("header", list(FORMS)[:2])
def test_files_as_people_save_them(wetdry, tmp_path, header, variation):
    (tmp_path / "z.csv").write_bytes(TABLES[variation](table(header)))
    assert fitted(wetdry, tmp_path / "z.csv") == pytest.approx([1500, 30_000, 0.004, 0.85], rel=1e-3)


def test_two_bare_columns_are_said_to_be_read_as_a_modulus(wetdry, tmp_path):
    (tmp_path / "z.csv").write_text(table("Frequency,Impedance").partition("\n")[2])
    answer = wetdry("impedance", "fit", tmp_path / "z.csv", "--json").json
    assert answer["tau_s"] == pytest.approx(0.004, rel=1e-3)
    assert "hertz and modulus" in answer["warnings"][0]


def test_a_complex_matlab_vector(wetdry, tmp_path):
    savemat(tmp_path / "z.mat", {"f": HERTZ, "Z": OHMS})
    assert fitted(wetdry, tmp_path / "z.mat") == pytest.approx([1500, 30_000, 0.004, 0.85], rel=1e-3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("1,2,3,4\n2,3,4,5\n", "no header"),
        ("time,volts\n1,2\n2,3\n", "no impedance spectrum"),
        ("0,2,-3\n1,3,-4\n", "zero"),
        ("f,Re,Im,Re\n1,2,3,4\n2,3,4,5\n", "two columns"),
        ("1,900,(40.5)\n2,800,(70.5)\n4,700,(90.5)\n", "'(40.5)'"),
        ("f,Re,Im\n1,900,40.5-\n2,800,70.5-\n4,700,90.5-\n", "'40.5-'"),
    ],
)
def test_bad_files_are_refused_by_name(wetdry, tmp_path, text, cause):
    (tmp_path / "z.csv").write_text(text)
    outcome = wetdry("impedance", "fit", tmp_path / "z.csv")
    assert outcome.status == 2 and "z.csv" in outcome.err and cause in outcome.err


def test_mutated_files_give_a_fit_or_an_error(wetdry, tmp_path):
    rng, clean = np.random.default_rng(0), np.frombuffer(table("").encode(), np.uint8)
    for _ in range(25):
        content = clean.copy()
        content[rng.integers(len(clean), size=3)] = rng.choice(list(b"0189e-,.\nx"), 3)
        (tmp_path / "z.csv").write_bytes(content.tobytes())
        assert wetdry("impedance", "fit", tmp_path / "z.csv", "--json").status in (0, 2)


def test_a_measured_circuit(wetdry, data):
    expected = [1504, 4632, 9.36e-5, 1.0]
    assert fitted(wetdry, data / "impedance" / "rc_circuit_zplot.z") == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("name", ["skin_17_1000hz.mat", "battery_freq_re_im.csv"])
def test_real_spectra_that_do_not_determine_the_fit(wetdry, data, name):
    answer = wetdry("impedance", "fit", data / "impedance" / name, "--json").json
    assert (answer["delta_r_ohm"], answer["tau_s"]) == (None, None)
    assert "poorly determined" in " ".join(answer["warnings"])


def test_spectra_are_overlaid_under_their_names(wetdry, tmp_path, qtbot):
    paths = [tmp_path / "light.csv", tmp_path / "firm.csv"]
    for path in paths:
        path.write_text(table(""))
    names = ("--name", "0.3 N", "--name", "1 N")
    answer = wetdry("impedance", "fit", *paths, *names, "--figure", tmp_path / "z.svg", "--json").json
    assert [fit["name"] for fit in answer["fits"]] == ["0.3 N", "1 N"]
    assert "0.3 N" in (tmp_path / "z.svg").read_text(encoding="utf-8")
    window = SpectraWindow(Context(), None)
    qtbot.addWidget(window)
    window.add(paths)
    window.names.item(1).setText("1 N")
    qtbot.waitUntil(lambda: window.view.sheet is not None, timeout=60_000)
    assert [row[0] for row in window.view.sheet.grids[0].rows] == ["light", "1 N"]
