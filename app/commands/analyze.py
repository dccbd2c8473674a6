"""Compares dry with wet in a session, or in any file that WetDry reads.

examples:
  wetdry analyze erp session.h5
  wetdry analyze erp --dry headset.csv --wet gtec.csv --json
  wetdry analyze erp visual.h5 --method visual-erp --event flash --pair O2=O2,O2
  wetdry analyze spectrum session.h5 --band ssvep --frequency 8 --figure spectra.pdf
  wetdry analyze settling --parameters
"""

import argparse
from pathlib import Path
from typing import Any

from app import sheet_output, terminal
from app.analysis import run_preset
from app.presets import Preset, load_method
from app.sources import add_source_arguments, session_from_arguments, session_path, source_paths
from processing.analysis import KINDS, Result, load_analysis
from processing.channels.pairs import parse_pair
from processing.errors import ParameterError
from processing.parameters import specs, to_text
from processing.sheet import Grid, gathered

# The parameters that have a flag of their own: flag, key, what argparse needs.
_FLAGS: list[tuple[str, str, dict[str, Any]]] = [
    (
        "--event",
        "events",
        {"action": "append", "metavar": "LABEL", "help": "a label or code that starts an epoch"},
    ),
    (
        "--trigger-bit",
        "trigger_bits",
        {"action": "append", "metavar": "BIT", "help": "a bit that does, from 0"},
    ),
    ("--block", "blocks", {"action": "append", "metavar": "LABEL", "help": "a block to analyse"}),
    ("--span", "span_s", {"nargs": 2, "metavar": ("START", "STOP"), "help": "the seconds to analyse"}),
    ("--mains", "mains_hz", {"metavar": "HZ", "help": "the mains frequency"}),
    ("--band", "band", {"metavar": "BAND", "help": "for spectrum: alpha or ssvep"}),
    ("--frequency", "frequency_hz", {"metavar": "HZ", "help": "for spectrum: the flicker's frequency"}),
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", choices=KINDS, metavar="KIND", help=", ".join(KINDS))
    add_source_arguments(parser)
    method = parser.add_argument_group("method")
    method.add_argument(
        "--pair",
        action="append",
        default=[],
        help="NAME=DRY[,WET[,CONTROL]]; repeat for more (default: the session's, or from the labels)",
    )
    method.add_argument("--method", metavar="NAME|FILE", help="a preset's name, or your own TOML file")
    for flag, key, options in _FLAGS:
        method.add_argument(flag, dest=key, **options)
    terminal.add_set_flag(method, "change any parameter; repeat for more")
    method.add_argument("--parameters", action="store_true", help="list the method's parameters, and stop")
    output = sheet_output.add_flags(parser)
    output.add_argument("--save", action="store_true", help="store the result in the session")


def run(arguments: argparse.Namespace) -> None:
    preset = _preset(arguments)
    if arguments.parameters:
        _list_parameters(preset, as_json=arguments.json)
        return
    # `--pair A B` leaves B among the sources, where its "=" gives it away.
    extra = [word for word in arguments.sources if "=" in str(word) and not Path(word).exists()]
    arguments.sources = [word for word in arguments.sources if word not in extra]
    pairs = [parse_pair(str(text)) for text in [*arguments.pair, *extra]]
    _check_outputs(arguments)
    with terminal.showing_progress("Reading") as progress:
        session = session_from_arguments(arguments, progress, checksums=False)
    with terminal.showing_progress("Analysing") as progress:
        result = run_preset(session, preset, pairs, progress)
    terminal.warn(gathered(result.warnings))
    _save(arguments, preset, result)
    if arguments.json:
        terminal.print_json(result)
    else:
        terminal.print_sheet(preset.analysis.sheet(result))


def _preset(arguments: argparse.Namespace) -> Preset:
    analysis = load_analysis(arguments.kind)
    keys = {spec.key for spec in specs(analysis.method_type)}
    changes = {}
    for flag, key, _ in _FLAGS:
        if (value := getattr(arguments, key)) is not None:
            if key not in keys:
                raise ParameterError(
                    f"{flag} does not apply to {arguments.kind}. --parameters lists what does."
                )
            changes[key] = value
    name = arguments.method or ("ssvep-snr" if changes.get("band") == "ssvep" else analysis.preset)
    return load_method(name, kind=arguments.kind, changes=changes | dict(arguments.set))


def _list_parameters(preset: Preset, *, as_json: bool) -> None:
    if as_json:
        terminal.print_json({"analysis": preset.kind, "parameters": preset.method})
        return
    rows = tuple(
        (spec.key, to_text(getattr(preset.method, spec.key)), f"{spec.title}: {spec.allowed}. {spec.help}")
        for spec in specs(type(preset.method))
    )
    terminal.print_grid(Grid(f"{preset.name}: {preset.analysis.summary}", ("Key", "Value", "Meaning"), rows))


def _check_outputs(arguments: argparse.Namespace) -> None:
    sheet_output.check(arguments, source_paths(arguments))
    if arguments.save and session_path(arguments) is None:
        raise ParameterError("--save needs a session to store the result in. Make one with `wetdry import`.")


def _save(arguments: argparse.Namespace, preset: Preset, result: Result[Any, Any]) -> None:
    sheet_output.save(arguments, lambda: preset.analysis.sheet(result))
    if arguments.save and (path := session_path(arguments)):
        from storage.session_file import update_session

        update_session(path, results={preset.name: result})
