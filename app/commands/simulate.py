"""Writes the session that a simulated subject gives in a protocol, seen by a DSI-24 and a g.USBamp.

examples:
  wetdry simulate --protocol auditory-erp --seed 1 -o erp.h5
  wetdry simulate --protocol ssvep --set seated_s=30 --simulator hair_score=0 -o ssvep.h5
"""

import argparse

from app.simulation import simulate
from app.terminal import SIMULATED_NOTICE, add_output_flags, add_set_flag, say, showing_progress
from devices.simulation.truth import SimulationSettings
from processing.errors import ParameterError
from processing.parameters import specs
from processing.progress import part
from processing.session import Details
from storage.files import check_writable
from storage.session_writer import write_session


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--protocol",
        default="auditory-erp",
        metavar="NAME",
        help="a name that `wetdry protocol` lists, or a file",
    )
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="chooses the subject and the plan")
    parser.add_argument("--subject", metavar="CODE", help="the subject's code in the session's details")
    add_set_flag(parser, "change one of the protocol's parameters")
    parser.add_argument(
        "--simulator",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change the simulator: " + ", ".join(spec.key for spec in specs(SimulationSettings)),
    )
    add_output_flags(parser, "OUT.h5", "the session to write")


def run(arguments: argparse.Namespace) -> None:
    check_writable(arguments.output, force=arguments.force)
    if not all("=" in setting for setting in arguments.simulator):
        raise ParameterError("--simulator takes KEY=VALUE, as in hair_score=0.")
    with showing_progress("Simulating") as progress:
        session = simulate(
            arguments.protocol,
            arguments.seed,
            dict(arguments.set),
            Details(arguments.subject) if arguments.subject else None,
            part(progress, 0, 0.8),
            settings=dict(setting.split("=", 1) for setting in arguments.simulator),
        )
        write_session(arguments.output, session, force=arguments.force, progress=part(progress, 0.8, 1))
    say(SIMULATED_NOTICE)
    print(f"Wrote {arguments.output}: {session.streams[0].duration_s:.0f} s, {len(session.events)} events.")
