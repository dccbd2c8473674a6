"""Reads a pair's signals for an analysis. One that cannot be analysed is left out, with the reason."""

from collections.abc import Iterable, Sequence

import numpy as np

from processing.alignment.timeline import Timeline
from processing.channels.pairs import Pair
from processing.channels.signal_checks import FLAT_UV, MOST_RAILED_SHARE
from processing.channels.signals import Signal, locate_pair
from processing.continuous.reading.excerpt import Excerpt, read_excerpt
from processing.continuous.reading.masks import Mask, within
from processing.continuous.reading.outliers import find_outliers
from processing.continuous.reading.parts import WHOLE, Part, span_times_s
from processing.continuous.reading.together import on_one_clock
from processing.continuous.reading.trace import Filter, Trace
from processing.continuous.steps import shared_by
from processing.errors import AnalysisError
from processing.progress import Progress, each
from processing.session import Session
from processing.sheet import Role
from processing.stream import Samples

LEAST_S = 5.0
SYSTEMS = (Role.DRY, Role.WET)
ROLES = (*SYSTEMS, Role.CONTROL)
Traces = dict[Role, Trace]


class Reader:
    """`artifacts` says which to cut: marked, proposed or none."""

    def __init__(self, session: Session, artifacts: str) -> None:
        self.timeline, self.artifacts = Timeline(session), artifacts
        self.warnings: list[str] = []

    def warn(self, who: Iterable[str], message: str) -> None:
        """`who` is the pair's name, then perhaps a role and a part's label."""
        self.warnings.append(f"{', '.join(word for word in who if word != WHOLE)}: {message}")

    def read(self, pair: Pair, part: Part, progress: Progress, roles: Sequence[Role] = SYSTEMS) -> Traces:
        located = locate_pair(self.timeline.session, pair)
        self.warnings += located.warnings
        signals: dict[Role, Signal] = {role: x for role in roles if (x := getattr(located, role))}
        excerpts, outliers_s = {}, []
        for (role, signal), reading in shared_by(list(signals.items()), progress):
            cut_marked = self.artifacts != "none" and not part.walking
            excerpt = read_excerpt(self.timeline, signal, part, reading, cut_marked=cut_marked)
            reading(1.0)
            if fault := self._fault(excerpt):
                self.warn((pair.name, role, part.label), fault)
                continue
            excerpts[role] = excerpt
            if not part.walking:
                outliers_s.append((signal.stream.name, self._outliers_s(excerpt)))
        traces = {}
        for role, excerpt in excerpts.items():
            progress(1.0)
            if trace := self._trace(
                (pair.name, role, part.label), excerpt, self._shared(excerpt, outliers_s)
            ):
                traces[role] = trace
        return traces

    def filter(self, name: str, traces: Traces, apply: Filter, progress: Progress) -> Traces:
        kept = {}
        for role, trace in each(list(traces.items()), progress):
            try:
                kept[role] = trace.filtered(apply)
            except AnalysisError as error:
                self.warn((name, role), str(error))
        return kept

    def together(self, traces: Sequence[Trace | None]) -> list[Trace] | None:
        """On one clock; None if one is lacking, or if they are not known to be simultaneous."""
        present = [trace for trace in traces if trace]
        if len(present) < len(traces):
            return None
        try:
            aligned = on_one_clock(self.timeline, present)
        except AnalysisError as error:
            self.warnings.append(f"The signals are not compared sample by sample. {error}")
            return None
        for clock in {trace.clock for trace in present} - {aligned[0].clock}:
            self.warnings += self.timeline.alignment(clock, aligned[0].clock).warnings
        return aligned

    def shown_s(self, trace: Trace, times_s: Samples) -> Samples:
        """A trace's times as session time; or as they are, in a recording that was made at another time."""
        known = self.timeline.simultaneous(trace.clock, None)
        return self.timeline.convert(times_s, trace.clock, None if known else trace.clock)

    def need_both(self, pairs: Sequence[Pair]) -> None:
        for pair in pairs:
            if not (pair.dry and pair.wet):
                self.warn([pair.name], "a comparison needs two signals. Give the pair a dry and a wet one.")

    def warn_of_artifacts(self, who: Iterable[str], figure: str, given: str, without: str) -> None:
        self.warn(
            who,
            f"{figure} is {given}, but {without} without the stretches that look like blinks or other "
            "artifacts. Mark them in the Review tab, or set artifacts to proposed.",
        )

    def _fault(self, excerpt: Excerpt) -> str | None:
        text, wanted = excerpt.signal.text, excerpt.chosen & ~excerpt.cut
        count = np.count_nonzero(wanted)
        if count < max(LEAST_S * excerpt.rate_hz, 2):
            return _too_short(count / excerpt.rate_hz)
        missing = np.count_nonzero(excerpt.missing & wanted)
        if missing == count or (missing and self.artifacts != "proposed"):
            return (
                f"{missing} of the {count} samples of {text} are not numbers (NaN). To analyse the rest, "
                "mark them as artifacts, or set artifacts to proposed."
            )
        if np.ptp(excerpt.values[wanted & ~excerpt.missing]) <= FLAT_UV * excerpt.in_microvolts:
            return f"{text} is flat. Check the electrode, or choose another."
        if (share := np.count_nonzero(excerpt.dead & wanted) / count) > MOST_RAILED_SHARE:
            what = text if len(excerpt.signal.columns) == 1 else f"a channel of {text}"
            return f"{what} is flat or railed for {share:.0%} of the time. Choose another, or another span."
        return None

    def _outliers_s(self, excerpt: Excerpt) -> Samples:
        blocks_s = span_times_s(self.timeline, self.timeline.session.blocks(), excerpt.signal.stream.name)
        return excerpt.ranges_s(find_outliers(excerpt, blocks_s))

    def _shared(self, excerpt: Excerpt, outliers_s: Sequence[tuple[str, Samples]]) -> Mask:
        """An artifact in one signal is taken from all that were recorded with it."""
        own, suspect = excerpt.signal.stream.name, np.zeros(len(excerpt.times_s), bool)
        for clock, ranges_s in outliers_s:
            if len(ranges_s) and self.timeline.simultaneous(clock, own):
                suspect |= within(excerpt.times_s, self.timeline.convert(ranges_s, clock, own))
        return suspect

    def _trace(self, who: Sequence[str], excerpt: Excerpt, suspect: Mask) -> Trace | None:
        holes, rate_hz = excerpt.holes, excerpt.rate_hz
        if self.artifacts == "proposed":
            holes, suspect = holes | suspect, np.zeros_like(suspect)
        recorded = excerpt.values[excerpt.chosen & ~holes]
        if len(recorded) < LEAST_S * rate_hz / 2:
            self.warn(
                who, f"only {len(recorded) / rate_hz:.1f} s are free of artifacts. Check the electrode."
            )
            return None
        if lost := np.count_nonzero((excerpt.dead | excerpt.missing) & excerpt.chosen & ~excerpt.cut):
            self.warn(who, f"{lost / rate_hz:.2f} s are flat, railed or missing, and are left out.")
        return Trace(
            excerpt.signal,
            excerpt.signal.stream.name,
            rate_hz,
            excerpt.times_s,
            excerpt.levelled(holes),
            excerpt.chosen,
            holes,
            suspect,
            float(recorded.mean()),
            float(recorded.std(ddof=1)),
        )


def _too_short(seconds: float) -> str:
    return f"there are only {seconds:.1f} s of data, and {LEAST_S:g} s are needed. Choose a longer span."
