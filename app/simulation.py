"""A whole simulated session, made at full speed."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from app.protocols.library import load_protocol
from devices.simulation import truth
from devices.simulation.amplifiers import Amplifier, Dsi24, GUsbAmp
from devices.simulation.noise import Topic, generator
from devices.simulation.truth import SimulationSettings
from processing.channels.suggestions import suggest_pairs
from processing.errors import ParameterError
from processing.parameters import build
from processing.progress import Progress, no_progress, part
from processing.protocols.labels import activity_event
from processing.protocols.plan import Plan
from processing.session import Details, ProtocolRun, Session, SetupTime
from processing.stream import ContactHistory, Stream

TAIL_S = 2.0
CHUNK_S = 8.0
LONGEST_S = 4 * 3600.0  # The samples are held in memory: a gigabyte at this length.
SETUP_S = {"dry": (6.0, 14.0), "wet": (120.0, 180.0)}
"""For each electrode, around the 10 s and the 2 to 3 minutes that Gargiulo and others report."""


def simulate(
    protocol_name: str,
    seed: int,
    changes: Mapping[str, Any] | None = None,
    subject: Details | None = None,
    progress: Progress = no_progress,
    *,
    settings: Mapping[str, Any] | None = None,
) -> Session:
    """`changes` are to the protocol's parameters, and `settings` to `SimulationSettings`."""
    protocol = load_protocol(protocol_name, changes)
    plan = protocol.plan(seed)
    if plan.duration_s > LONGEST_S:
        raise ParameterError(
            f"A simulated session can last {LONGEST_S / 3600:g} hours. Shorten the protocol."
        )
    details = subject or Details(f"simulated-{seed}", protocol.name)
    hair = {} if details.hair_score is None else {"hair_score": details.hair_score}
    chosen = build(
        SimulationSettings, {"seed": seed, "settled": True, "own_tones": False, **hair, **(settings or {})}
    )
    amplifiers = (Dsi24(chosen, 0.0), GUsbAmp(chosen, truth.WET_START_S))
    rng = generator(seed, Topic.HOST)
    streams = tuple(
        _record(amplifier, plan, rng, part(progress, index / 2, (index + 1) / 2))
        for index, amplifier in enumerate(amplifiers)
    )
    return Session(
        streams,
        tuple(plan.events()),
        tuple(plan.spans()),
        suggest_pairs({stream.name: stream.info for stream in streams}),
        replace(
            details,
            hair_score=chosen.hair_score,
            dry_electrodes=details.dry_electrodes or "Simulated dry pins",
            wet_electrodes=details.wet_electrodes or "Simulated gel cups",
        ),
        tuple(setup for amplifier in amplifiers for setup in _setup_times(amplifier, rng)),
        (ProtocolRun(protocol.name, seed, protocol.parameters),),
        simultaneous=True,
    )


def _record(amplifier: Amplifier, plan: Plan, rng: np.random.Generator, progress: Progress) -> Stream:
    for span in plan.spans():
        amplifier.experience.hear(activity_event(span.start_s, span.label, span.frequency_hz))
        amplifier.experience.hear(activity_event(span.stop_s))
    for event in plan.events():
        amplifier.experience.hear(event)
    info = amplifier.info
    count = round((plan.duration_s + TAIL_S - amplifier.start_s) * amplifier.true_rate_hz)
    data, trigger = np.empty((count, len(info.channels)), np.float32), np.empty(count, np.int32)
    step = round(CHUNK_S * info.rate_hz)
    for start in range(0, count, step):
        progress(start / count)
        stop = min(count, start + step)
        data[start:stop], trigger[start:stop] = (
            amplifier.samples_uv(start, stop),
            amplifier.trigger(start, stop),
        )
        amplifier.experience.forget_before(float(amplifier.time_s(stop)))
    stamped = np.arange(0, count, round(info.rate_hz / 4))
    stamps = np.column_stack([stamped, amplifier.time_s(stamped) + rng.exponential(0.002, len(stamped))])
    progress(1.0)
    return Stream(amplifier.system, info, data, trigger, stamps=stamps, contact=_contact(amplifier, data))


def _contact(amplifier: Amplifier, data: Any) -> ContactHistory:
    times_s = np.arange(1.0, len(data) / amplifier.info.rate_hz) if amplifier.info.carrier else np.zeros(1)
    rows = [amplifier.impedances_ohm(t) for t in times_s]
    return ContactHistory(tuple(rows[0]), times_s, np.array([list(row.values()) for row in rows]))


def _setup_times(amplifier: Amplifier, rng: np.random.Generator) -> list[SetupTime]:
    seconds = np.round(rng.uniform(*SETUP_S[amplifier.system], len(amplifier.electrodes)), 1).tolist()
    each = [SetupTime(amplifier.system, *entry) for entry in zip(amplifier.electrodes, seconds, strict=True)]
    return [SetupTime(amplifier.system, "", round(sum(seconds), 1)), *each]
