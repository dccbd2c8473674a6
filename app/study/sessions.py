"""Analyses one of a study's sessions. Whatever goes wrong becomes an exclusion, and stops no other."""

import logging
from dataclasses import dataclass, field, replace
from pathlib import Path

from app.analysis import fitting_presets, run_preset
from app.presets import Preset, load_method
from app.study.plan import Plan
from processing.channels.pairs import parse_pair
from processing.errors import WetDryError
from processing.session import Session
from processing.study.entries import Entry, Exclusion, Outcome, outcome_of
from processing.study.study import subject_key
from storage.direct_table import read_directly
from storage.session_file import read_session

SET_UP_METHODS = ("contact", "setup")
_FOR_STIMULI = ("auditory-erp", "visual-erp", "p300")
_FOR_REST = ("correlation", "alpha-snr")

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Analysed:
    entry: Entry | None
    exclusions: list[Exclusion]
    excluded_as: list[str] = field(default_factory=list)
    """The names in the plan that meant this session."""


class Analyser:
    def __init__(self, folder: Path, plan: Plan, *, set_up: bool) -> None:
        self._folder, self._plan, self._set_up = folder, plan, set_up
        self._reads_contact = set_up or bool(plan.methods)
        self._presets: dict[str, Preset] = {}

    def __call__(self, file: str) -> Analysed:
        try:
            session = read_directly(
                read_session(self._folder / file, with_contact=self._reads_contact, with_overviews=False)
            )
        except (WetDryError, OSError) as error:
            return self._excluded(file) or Analysed(None, [Exclusion(file, str(error))])
        if excluded := self._excluded(file, session.details.subject):
            return excluded
        if not any(stream.sample_count for stream in session.streams):
            return Analysed(None, [Exclusion(file, "It holds no samples.")])
        found = [self._outcome(file, session, name) for name in self._methods(session)]
        failures = [x for x in found if isinstance(x, Exclusion)]
        outcomes = tuple(x for x in found if isinstance(x, Outcome))
        # Contact alone does not make a subject count whose EEG gave nothing.
        if any(x.method not in SET_UP_METHODS or x.method in self._plan.methods for x in outcomes):
            return Analysed(_entry(file, session, outcomes), failures)
        reason = " ".join(f"{x.part}: {x.reason}" for x in failures) or "No method fits it."
        return Analysed(None, [Exclusion(file, reason)])

    def preset(self, name: str) -> Preset:
        """A study pools figures and not their intervals, so it spares each session the bootstrap."""
        if name not in self._presets:
            preset = load_method(str(self._folder / name) if (self._folder / name).is_file() else name)
            if hasattr(preset.method, "resamples"):
                preset = replace(preset, method=replace(preset.method, resamples=0))
            self._presets[name] = preset
        return self._presets[name]

    def _excluded(self, file: str, subject: str = "") -> Analysed | None:
        own = {subject_key(file), subject_key(subject)} - {""}
        names = [name for name in self._plan.exclude if subject_key(name) in own]
        return Analysed(None, [Exclusion(file, self._plan.exclude[names[0]])], names) if names else None

    def _methods(self, session: Session) -> list[str]:
        """The plan's, or those that the session was recorded for."""
        fitting = fitting_presets(session)
        chosen = (
            [*self._plan.methods]
            or [name for block in session.blocks() for name in block.methods]
            or [name for name in fitting if name in _FOR_STIMULI]
            or [name for name in fitting if name in _FOR_REST]
        )
        return [
            *dict.fromkeys(chosen + [name for name in SET_UP_METHODS if self._set_up and name in fitting])
        ]

    def _outcome(self, file: str, session: Session, name: str) -> Outcome | Exclusion:
        title = name
        try:
            preset = self.preset(name)
            title = preset.title
            pairs = [] if name in SET_UP_METHODS else [parse_pair(text) for text in self._plan.pairs]
            result = run_preset(session, preset, pairs)
            lay_out = preset.analysis.lay_out_for_study or preset.analysis.lay_out
            return outcome_of(preset.name, title, result, lay_out(result))
        except (WetDryError, OSError) as error:
            return Exclusion(file, str(error), title)
        except Exception as error:
            log.exception("%s failed on %s", name, file)
            return Exclusion(file, f"The analysis failed unexpectedly ({error!r}).", title)


def _entry(file: str, session: Session, outcomes: tuple[Outcome, ...]) -> Entry:
    details, streams = session.details, session.streams
    return Entry(
        file,
        details.subject,
        outcomes,
        details.started,
        details.hair_score,
        max(stream.duration_s for stream in streams),
        sum(gap.missing for stream in streams for gap in stream.gaps),
        details.dry_electrodes,
        details.wet_electrodes,
        tuple(f"{s.name}: {s.info.device or 'amplifier not stated'}, {s.rate_hz:g} Hz" for s in streams),
        session.simulated,
    )
