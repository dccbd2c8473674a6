"""The trials of every signal of a pair, on one time axis."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from processing.alignment.timeline import Timeline
from processing.channels.pairs import Pair
from processing.channels.signal_checks import dead_channel
from processing.channels.signals import Signal, locate_pair
from processing.errors import AnalysisError
from processing.evoked.bootstrap import LEAST_TRIALS, resampled_errors
from processing.evoked.conditioning import design_chain
from processing.evoked.epochs import TimeAxis, cut_trials
from processing.evoked.method import EpochMethod
from processing.evoked.selection import number_trials
from processing.evoked.trials import Fate, Trials
from processing.session import SpanKind
from processing.sheet import Role
from processing.stream import Indices, Samples, Stream

_OVERLAPPING = 0.9


@dataclass(frozen=True, eq=False)
class PairTrials:
    name: str
    times_s: Samples
    """At the dry signal's rate, or else at the first signal's that could be used."""
    sides: dict[Role, Trials]
    """Without the signals that could not be cut at all."""


class Cutter:
    """Cuts the pairs of one analysis, and gathers its warnings."""

    def __init__(self, timeline: Timeline, method: EpochMethod, onsets: Callable[[Stream], Indices]) -> None:
        self.timeline, self.method, self._onsets = timeline, method, onsets
        self.warnings: list[str] = []
        self._failures: dict[str, list[str]] = {}

    def cut(self, pair: Pair) -> PairTrials:
        signals = self._usable_signals(pair)
        if not signals:
            return PairTrials(pair.name, np.empty(0), {})
        streams = [signal.stream for signal in signals.values()]
        onsets = [self._onsets(stream) for stream in streams]
        numbers = number_trials(self.timeline, streams, onsets)
        axis = TimeAxis.of(self.method, streams[0].rate_hz)
        sides = {
            role: cut_trials(self.timeline, signals[role], samples, own_numbers, axis, self.method)
            for role, samples, own_numbers in zip(signals, onsets, numbers, strict=True)
        }
        if self.method.common_trials:
            sides = self._in_common(pair.name, sides)
        for role, trials in sides.items():
            self._note_impedance_checks(trials)
            self._note_overlap(trials)
            self.note_losses(f"{pair.name}, {role}", trials)
        return PairTrials(pair.name, axis.times_s, sides)

    def note_losses(self, name: str, trials: Trials) -> None:
        kept, total = len(trials.epochs), len(trials.onsets)
        if not kept:
            self.fail(name, f"None of the {total} epochs is left: {trials.losses()}. {_remedy(trials)}")
        elif kept < total / 2:
            self.warnings.append(f"{name}: only {kept} of {total} epochs are left: {trials.losses()}.")
        if 0 < kept < LEAST_TRIALS:
            self.warnings.append(
                f"{name}: fewer than {LEAST_TRIALS} epochs are too few to say how sure a figure is."
            )

    def fail(self, name: str, reason: str) -> None:
        self.warnings.append(f"{name}: no average. {reason}")
        self._failures.setdefault(reason, []).append(name)

    def nothing_to_average(self) -> AnalysisError:
        """Why no pair gave an average."""
        if not self._failures:
            return AnalysisError(" ".join(self.warnings[:2]) or "There is no pair of signals to average.")
        reasons = [f"{names[0]}: {reason}" for reason, names in self._failures.items()]
        return AnalysisError(f"No signal gives an average. {' '.join(reasons[:2])}")

    def errors(self, groups: Sequence[Trials], seed_offset: int = 0) -> list[Samples | None]:
        """`resampled_errors` of signals together; None without resamples, or for too few epochs."""
        enough = [t for t in groups if self.method.resamples and len(t.epochs) >= LEAST_TRIALS]
        if not enough:
            return [None] * len(groups)
        epochs, numbers = [t.epochs for t in enough], [t.kept_numbers for t in enough]
        errors = resampled_errors(epochs, numbers, self.method.resamples, self.method.seed + seed_offset)
        return [errors[enough.index(trials)] if trials in enough else None for trials in groups]

    def _usable_signals(self, pair: Pair) -> dict[Role, Signal]:
        located = locate_pair(self.timeline.session, pair)
        self.warnings += located.warnings
        usable = {}
        for role, signal in (
            (Role.DRY, located.dry),
            (Role.WET, located.wet),
            (Role.CONTROL, located.control),
        ):
            if signal and (reason := self._obstacle(signal)):
                self.fail(f"{pair.name}, {role}", reason)
            elif signal:
                usable[role] = signal
        return usable

    def _obstacle(self, signal: Signal) -> str | None:
        try:
            design_chain(self.method, signal.stream.rate_hz)
        except AnalysisError as error:
            return str(error)
        if not len(self._onsets(signal.stream)):
            return (
                f"'{signal.stream.name}' has none of the chosen onsets. Check its trigger cable or markers."
            )
        dead = dead_channel(signal)
        return dead and f"{dead}. Check the electrode, or change the pair."

    def _in_common(self, name: str, sides: dict[Role, Trials]) -> dict[Role, Trials]:
        if not len(reduce(np.intersect1d, [trials.numbers for trials in sides.values()])):
            self.warnings.append(f"{name}: the recordings share no trials, so each keeps its own.")
            return sides
        # A dead electrode must not take the other system's average with it.
        alive = [trials.kept_numbers for trials in sides.values() if len(trials.epochs)]
        shared = reduce(np.intersect1d, alive) if alive else np.empty(0)
        return {role: t.without(~np.isin(t.numbers, shared), Fate.NOT_SHARED) for role, t in sides.items()}

    def _note_overlap(self, trials: Trials) -> None:
        intervals_ms = 1000 * np.diff(trials.signal.stream.time_s(trials.onsets))
        if len(intervals_ms) and np.median(intervals_ms) < _OVERLAPPING * np.ptp(self.method.epoch_ms):
            self.warnings.append(
                "Stimuli follow each other faster than an epoch lasts. The average also holds neighbouring "
                "responses, and intervals and reliabilities are rough, as trials are not independent."
            )

    def _note_impedance_checks(self, trials: Trials) -> None:
        name, onsets = trials.signal.stream.name, trials.onsets[trials.kept]
        checks = (span for span in self.timeline.session.spans if span.kind is SpanKind.IMPEDANCE_CHECK)
        ranges = filter(None, (self.timeline.samples(span, name) for span in checks))
        if any(((onsets >= start) & (onsets < stop)).any() for start, stop in ranges):
            self.warnings.append(
                f"Some epochs of '{name}' lie in an impedance check, which adds a signal. Mark it as an "
                "artifact unless the filters remove that signal."
            )


def _remedy(trials: Trials) -> str:
    commonest = Fate(int(np.bincount(trials.fates).argmax()))
    return {
        Fate.INCOMPLETE: "Shorten epoch_ms, or record for longer.",
        Fate.ARTIFACT: "Review the marked artifacts.",
        Fate.FLAT: "Check the electrode, or change the pair.",
        Fate.TOO_LARGE: "Check the contact and the unit, or raise reject_uv.",
    }.get(commonest, "Turn common_trials off.")
