"""What every analysis offers, and the table of them all."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any, Generic, TypeVar

from processing.channels.pairs import Pair
from processing.channels.suggestions import session_pairs
from processing.errors import ParameterError
from processing.progress import Progress
from processing.session import Session
from processing.sheet import Sheet, gathered

# Each is a module or package in processing/analyses that has an `ANALYSIS`.
KINDS = (
    "erp",
    "settling",
    "correlation",
    "lagged",
    "spectrum",
    "p300",
    "alpha",
    "mu",
    "classify",
    "similarity",
    "quality",
    "spectrogram",
    "contact",
    "impedance",
    "setup",
    "bench",
    "timing",
)

MethodT = TypeVar("MethodT")
PairT = TypeVar("PairT")


@dataclass(frozen=True, eq=False)
class Result(Generic[MethodT, PairT]):
    """Its fields, and those of the dataclasses in it, are the keys that `wetdry analyze --json` prints."""

    analysis: str
    parameters: MethodT
    pairs: tuple[PairT, ...]
    """Each has a `name`, and `dry` and `wet` objects that are None for an absent signal."""
    warnings: tuple[str, ...] = ()
    simulated: bool = False
    overall: Any = None
    """Figures that belong to no one pair."""
    signals: tuple[Pair, ...] = ()
    """The pairs as they were typed."""


def make_result(
    kind: str,
    session: Session,
    method: MethodT,
    pairs: Iterable[PairT],
    warnings: Iterable[str] = (),
    overall: Any = None,
) -> Result[MethodT, PairT]:
    """A result that also carries the session's own warnings, and says whether it was simulated."""
    results = tuple(pairs)
    said = tuple(dict.fromkeys([*session.warnings, *warnings]))
    return Result(kind, method, results, said, session.simulated, overall)


@dataclass(frozen=True)
class Analysis(Generic[MethodT, PairT]):
    title: str
    summary: str
    method_type: type[MethodT]
    """A dataclass of `processing.parameters.parameter` fields."""
    preset: str
    """The name of its default method."""
    analyse: Callable[[Session, Sequence[Pair], MethodT, Progress], Result[MethodT, PairT]]
    lay_out: Callable[[Result[MethodT, PairT]], Sheet]
    default_pairs: Callable[[Session], Sequence[Pair]] = session_pairs
    lay_out_for_study: Callable[[Result[MethodT, PairT]], Sheet] | None = None
    """Only the main figure, the measures and the methods paragraph, where the rest is slow to make."""

    def sheet(self, result: Result[MethodT, PairT]) -> Sheet:
        return replace(self.lay_out(result), warnings=gathered(result.warnings), simulated=result.simulated)


def load_analysis(kind: str) -> Analysis[Any, Any]:
    if kind not in KINDS:
        raise ParameterError(f"There is no analysis '{kind}'. Choose from: {', '.join(KINDS)}.")
    return import_module(f"processing.analyses.{kind}").ANALYSIS
