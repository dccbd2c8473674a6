"""The settling time of each signal."""

from collections.abc import Sequence

from processing.alignment.timeline import Timeline
from processing.analyses.settling.judge import judge
from processing.analyses.settling.results import SettlingMethod, SettlingPair, SettlingResult
from processing.analyses.settling.stretch import Stretch, find_stretch
from processing.analysis import make_result
from processing.channels.pairs import Pair, parse_signal
from processing.channels.signals import locate_pair
from processing.channels.suggestions import electrode_pairs, infos, wet_electrodes
from processing.errors import AnalysisError
from processing.onsets import describe_markers, unknown_labels
from processing.progress import Progress, each, no_progress
from processing.protocols.labels import PLACEMENT
from processing.session import Session


def every_electrode(session: Session) -> tuple[Pair, ...]:
    """A dry electrode is paired only with wet ones at its own site: a mean of neighbours is no electrode."""
    pairs = [
        pair if not pair.wet or len(parse_signal(pair.wet)) == 1 else Pair(pair.name, pair.dry)
        for pair in electrode_pairs(infos(session))
    ]
    paired, names = (
        {text for pair in pairs for text in (pair.wet, pair.control)},
        {pair.name for pair in pairs},
    )
    alone = (pair for pair in wet_electrodes(infos(session)) if pair.wet not in paired)
    return (*pairs, *(pair for pair in alone if pair.name not in names))


def analyse(
    session: Session, pairs: Sequence[Pair], method: SettlingMethod, progress: Progress = no_progress
) -> SettlingResult:
    if not pairs:
        raise AnalysisError("The recording has no electrode to time. Name a signal in a pair.")
    if unknown := [label for label in unknown_labels(session, method.events) if label != PLACEMENT]:
        raise AnalysisError(f"There is no placement mark '{unknown[0]}'. {describe_markers(session)}")
    timeline = Timeline(session)
    stretches: dict[str, Stretch] = {}
    results = []
    warnings: list[str] = []
    subjects: dict[str, list[str]] = {}
    for pair in each(pairs, progress):
        located = locate_pair(session, pair)
        warnings += located.warnings
        sides = {}
        for role, signal in (("dry", located.dry), ("wet", located.wet), ("control", located.control)):
            if signal:
                if signal.stream.name not in stretches:
                    stretches[signal.stream.name] = find_stretch(timeline, signal.stream, method)
                sides[role], remarks = judge(signal, stretches[signal.stream.name], method)
                for remark in filter(None, [sides[role].reason, *remarks]):
                    subjects.setdefault(remark, []).append(f"{pair.name} ({role})")
        results.append(SettlingPair(pair.name, **sides))
    total = sum(len(pair.sides) for pair in results)
    for remark, names in subjects.items():
        everywhere = len(names) == total > 1
        warnings += [f"{name}: {remark}." for name in (["Every signal"] if everywhere else names)]
    if unmarked := [f"'{name}'" for name, stretch in stretches.items() if not stretch.from_placement]:
        warnings.append(
            f"No placement is marked in {' or '.join(unmarked)}, so time runs from the start of what was "
            "analysed. Any settling before that is not counted."
        )
    return make_result("settling", session, method, results, warnings)
