"""The running average.

What arrives is gathered into a `Session` and given to the offline analysis. So the two cannot differ, and
it does not matter whether a marker comes before or after its samples.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from processing.analyses.erp import ErpMethod, analyse
from processing.analyses.erp.results import ErpResult
from processing.channels.pairs import Pair, parse_signal
from processing.channels.sites import site_key
from processing.errors import AnalysisError
from processing.evoked.live.growing import GrowingStream, Ring
from processing.onsets import MOST_LATENCY_S
from processing.session import Event, Session, Span

KEPT_S = 1800.0


class LiveErp:
    """Times are on the host's clock. Only `analyse` may be called from another thread.

    It holds the pairs' channels from `start_s` on (else from the first pull), but only the last `kept_s`.
    """

    def __init__(
        self, method: ErpMethod, pairs: Sequence[Pair], start_s: float | None = None, kept_s: float = KEPT_S
    ) -> None:
        self._method, self._pairs = replace(method, resamples=0), tuple(pairs)
        self._start_s, self._kept_s = start_s, kept_s
        texts = [text for pair in pairs for text in (pair.dry, pair.wet, pair.control) if text]
        labels = [label for text in texts for label, _ in parse_signal(text)]
        # Either side of a colon may be the site: [dry:O1] names a stream, and X1:LEOG a role.
        self._sites = {site_key(part) for label in labels for part in (label, label.partition(":")[2])}
        self._streams: dict[str, GrowingStream] = {}
        self._events: list[Event] = []
        self._spans: dict[tuple[float, str], Span] = {}
        self._analysed = 0

    def pull(self, name: str, ring: Ring) -> None:
        """Takes what is new. A ring of other channels or another rate starts its stream afresh."""
        stream = self._streams.get(name)
        if stream is None or not stream.follows(ring):
            columns = [i for i, label in enumerate(ring.info.labels) if site_key(label) in self._sites]
            stream = self._streams[name] = GrowingStream(name, ring, columns, self._start_s, self._kept_s)
        stream.pull(ring)

    def use(self, method: ErpMethod) -> None:
        """Changes the method, and keeps the trials so far."""
        self._method, self._analysed = replace(method, resamples=0), -1

    def mark(self, event: Event) -> None:
        self._events.append(event)

    def add_span(self, span: Span) -> None:
        """Replaces an earlier one with the same start and label."""
        self._spans[span.start_s, span.label], self._analysed = span, -1

    @property
    def due(self) -> bool:
        """Whether a trial has been completed, or anything else has changed, since the last snapshot."""
        return self._finished() != self._analysed

    def snapshot(self) -> Session:
        """Shares its samples, which later pulls leave as they are."""
        self._analysed, origin_s = self._finished(), self._start_s or 0.0
        growing = [stream for stream in self._streams.values() if stream.has_samples]
        reached_s = max((stream.reached_s for stream in growing), default=-math.inf)
        # An event that is ahead of its samples waits, or it would be taken to have left no pulse.
        events = (e for e in self._events if e.time_s + MOST_LATENCY_S <= reached_s)
        shortened = f"The running ERP keeps at most the last {self._kept_s / 60:g} minutes. The file has all."
        return Session(
            tuple(stream.snapshot(origin_s) for stream in growing),
            tuple(replace(e, time_s=e.time_s - origin_s) for e in sorted(events, key=lambda e: e.time_s)),
            tuple(
                replace(s, start_s=s.start_s - origin_s, stop_s=s.stop_s - origin_s)
                for s in self._spans.values()
            ),
            simultaneous=True,
            warnings=(shortened,) if any(stream.shortened for stream in growing) else (),
        )

    def analyse(self, snapshot: Session) -> ErpResult:
        """Raises `AnalysisError`, which says why, while there is nothing to average."""
        if not snapshot.streams:
            raise AnalysisError("None of the pairs' channels has sent samples yet.")
        return replace(analyse(snapshot, self._pairs, self._method), signals=self._pairs)

    def _finished(self) -> int:
        """Grows with each pulse or event whose epoch has arrived."""
        after_s = max(0.0, self._method.epoch_ms[1] + self._method.stimulus_delay_ms) / 1000
        return sum(
            stream.pulses_before(after_s)
            + sum(event.time_s + after_s + MOST_LATENCY_S <= stream.reached_s for event in self._events)
            for stream in self._streams.values()
        )
