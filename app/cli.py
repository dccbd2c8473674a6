"""The `wetdry` command. Only the chosen command's module is imported, so that each starts quickly."""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from processing import VERSION
from processing.errors import ParameterError, WetDryError

# Each is a module in app/commands.
COMMANDS = {
    "demo": "try WetDry on a simulated subject",
    "record": "record without a window",
    "recover": "finish a recording that was cut off",
    "check-device": "prove that an amplifier works, and save a log",
    "protocol": "list the protocols, or print the plan of one",
    "simulate": "write a whole simulated session",
    "import": "turn other programs' files into a session",
    "info": "list what a session or a file holds",
    "align": "put two amplifiers on one time line",
    "analyze": "compare dry with wet: erp, settling, correlation, ...",
    "impedance": "fit and plot impedance spectra",
    "export": "write EDF+, BDF, BrainVision, FIF, CSV or BIDS",
    "study": "statistics across a folder of sessions",
    "report": "write the validation report, as PDF or HTML",
    "self-test": "prove that this installation works",
}

BAD_INPUT = 2
INTERRUPTED = 130


def main(words: Sequence[str] | None = None) -> int:
    _tolerate_any_console()
    if words is None:  # The process is ours. Collecting garbage would take a tenth of a short command's time.
        gc.set_threshold(20_000)
        atexit.register(gc.freeze)
    try:
        return _run(list(sys.argv[1:] if words is None else words))
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (WetDryError, OSError) as error:
        print(f"wetdry: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("wetdry: interrupted.", file=sys.stderr)
        return INTERRUPTED


def _run(words: list[str]) -> int:
    if not words or words[0] not in COMMANDS:
        parser = _window_parser()
        arguments, rest = parser.parse_known_args(words)
        if rest or sys.__stderr__:  # With no console, the window says that its file is missing.
            _check_not_mistyped(arguments.file)
        if rest:
            parser.error(f"unrecognized arguments: {' '.join(rest)}")
        return import_module("app.commands.window").run(arguments.file)
    name = words[0]
    # `import` is a keyword, so its module is `import_`.
    module = import_module("app.commands." + ("import_" if name == "import" else name.replace("-", "_")))
    parser = argparse.ArgumentParser(
        f"wetdry {name}",
        description=module.__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    module.add_arguments(parser)
    return module.run(parser.parse_intermixed_args(words[1:])) or 0


def _check_not_mistyped(word: str | None) -> None:
    if word and not Path(word).exists():
        from difflib import get_close_matches

        guess = "".join(f" Did you mean `wetdry {name}`?" for name in get_close_matches(word, COMMANDS, 1))
        raise ParameterError(f"'{word}' is neither a file nor a command.{guess} `wetdry --help` lists them.")


def _window_parser() -> argparse.ArgumentParser:
    commands = "\n".join(f"  {name:<14}{summary}" for name, summary in COMMANDS.items())
    parser = argparse.ArgumentParser(
        "wetdry",
        usage="wetdry [FILE]\n       wetdry COMMAND [OPTIONS]",
        description="Records dry and wet EEG electrodes at once, and tells how well they agree.\n"
        "With no command, opens the window.",
        epilog=f"commands:\n{commands}\n\n`wetdry COMMAND --help` explains each. Start with `wetdry demo`.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("file", nargs="?", metavar="FILE", help="a session or a recording to open")
    parser.add_argument("--version", action="version", version=f"wetdry {VERSION}")
    return parser


def _tolerate_any_console() -> None:
    """A windowed Windows program has no streams, and an old console has no µ or Ω."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115, PTH123
        elif hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
