"""Lists the protocols, or describes one. It presents nothing: protocols run from the window's Protocol tab.

examples:
  wetdry protocol
  wetdry protocol auditory-erp
  wetdry protocol p300-speller --seed 3 --plan --json
  wetdry protocol ssvep --set frequency_hz=7.5 --refresh 60 --save slow-flicker.toml
"""

import argparse
from pathlib import Path

from app import terminal
from app.protocols.library import load_protocol, save_protocol, usable_protocols
from processing.errors import ParameterError
from processing.parameters import specs, to_text
from processing.protocols.plan import Plan
from processing.protocols.protocol import Protocol
from processing.protocols.run_status import minutes_text
from processing.sheet import Grid, Number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="a protocol's name, or your own TOML file")
    parser.add_argument("--plan", action="store_true", help="print every event with its time")
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="chooses the order and the jitter")
    terminal.add_set_flag(parser, "change a parameter; in a battery, as PART.KEY=VALUE")
    parser.add_argument(
        "--refresh", type=terminal.number, metavar="HZ", help="check that such a screen can show the flicker"
    )
    parser.add_argument("--save", type=Path, metavar="FILE.toml", help="write it as a preset of your own")
    terminal.add_json_flag(parser)
    terminal.add_force_flag(parser)


def run(arguments: argparse.Namespace) -> None:
    if arguments.name is None:
        if arguments.plan or arguments.set or arguments.save or arguments.refresh is not None:
            raise ParameterError("Name a protocol. `wetdry protocol` lists them.")
        _list(as_json=arguments.json)
        return
    protocol = load_protocol(arguments.name, dict(arguments.set))
    plan = protocol.plan(arguments.seed)
    if arguments.refresh is not None:
        plan.check_screen(arguments.refresh)
    if arguments.save:
        save_protocol(arguments.save, protocol, force=arguments.force)
    if arguments.json:
        _print_json(protocol, plan, arguments.seed)
        return
    print(f"{protocol.title}: {minutes_text(plan.duration_s)} min, seed {arguments.seed}\n")
    terminal.print_grid(_blocks(plan))
    print()
    terminal.print_grid(_events(plan) if arguments.plan else _parameters(protocol))


def _list(*, as_json: bool) -> None:
    protocols, problems = usable_protocols()
    terminal.warn(problems)
    listed = [(protocol.name, protocol.title, protocol.plan(1).duration_s) for protocol in protocols]
    if as_json:
        terminal.print_json({"protocols": [{"name": n, "title": t, "duration_s": s} for n, t, s in listed]})
    else:
        rows = tuple((name, title, Number(seconds / 60, 1)) for name, title, seconds in listed)
        terminal.print_grid(Grid("", ("Name", "Title", "Minutes"), rows))


def _print_json(protocol: Protocol, plan: Plan, seed: int) -> None:
    terminal.print_json(
        {
            "protocol": protocol.name,
            "seed": seed,
            "parameters": protocol.parameters,
            "duration_s": plan.duration_s,
            "blocks": [
                {key: getattr(span, key) for key in ("label", "start_s", "stop_s", "methods", "frequency_hz")}
                for span in plan.spans()
            ],
            "events": [{"time_s": e.time_s, "label": e.label, "code": e.code} for e in plan.events()],
        }
    )


def _blocks(plan: Plan) -> Grid:
    rows = tuple(
        (span.label, Number(span.start_s, 1), Number(span.stop_s, 1), ", ".join(span.methods))
        for span in plan.spans()
    )
    return Grid("", ("Block", "From (s)", "To (s)", "Methods"), rows)


def _events(plan: Plan) -> Grid:
    rows = tuple((Number(event.time_s, 3), event.label, Number(event.code, 0)) for event in plan.events())
    return Grid("", ("Time (s)", "Event", "Code"), rows)


def _parameters(protocol: Protocol) -> Grid:
    rows = tuple(
        (
            f"{part.name}.{spec.key}" if protocol.is_battery else spec.key,
            to_text(getattr(part.design, spec.key)),
            f"{spec.title}: {spec.allowed}. {spec.help}",
        )
        for part in protocol.parts
        for spec in specs(type(part.design))
    )
    return Grid("", ("Key", "Value", "Meaning"), rows)
