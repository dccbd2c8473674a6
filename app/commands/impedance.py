"""Fits Z = R_inf + delta_R / (1 + (j w tau)^alpha) to impedance spectra, and plots them one over another.

A FILE is a table of hertz, real and imaginary ohms (or, with a header, of modulus and phase), a ZPlot file,
or MATLAB vectors. For a recording of the two voltages see `wetdry analyze impedance --parameters`, and for a
session's impedances over time `wetdry analyze contact`.

examples:
  wetdry impedance fit pins.csv --json
  wetdry impedance fit light.csv firm.csv --name "0.3 N" --name "1 N" --figure forces.pdf
"""

import argparse
from pathlib import Path

from app import sheet_output, terminal
from processing.errors import ParameterError
from processing.impedance.cole import fit_spectrum
from processing.impedance.sheet import spectra_sheet
from processing.plain import to_plain
from storage.readers.spectrum import read_spectrum


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=["fit"], metavar="fit")
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="one spectrum each")
    parser.add_argument(
        "--name", action="append", default=[], help="for each FILE, such as its force or type"
    )
    sheet_output.add_flags(parser)


def run(arguments: argparse.Namespace) -> None:
    names = arguments.name or [""] * len(arguments.files)
    if len(names) != len(arguments.files):
        raise ParameterError(f"There are {len(arguments.files)} files. Give --name for each, or for none.")
    sheet_output.check(arguments, arguments.files)
    fits = [
        fit_spectrum(read_spectrum(path, name)) for path, name in zip(arguments.files, names, strict=True)
    ]
    sheet = spectra_sheet(fits)
    terminal.warn(sheet.warnings)
    sheet_output.save(arguments, lambda: sheet)
    if arguments.json:
        terminal.print_json(to_plain(fits[0]) | {"warnings": sheet.warnings, "fits": fits})
    else:
        terminal.print_sheet(sheet)
