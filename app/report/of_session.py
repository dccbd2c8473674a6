"""What a session's report says."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from app.analysis import UNMARKED, fitting_presets, run_preset
from app.presets import Preset, load_method, method_titles, stored_method
from app.report.document import Document, Points, Section, headline, notes, sheet_section
from app.report.set_up import set_up_section
from app.report.shared_parts import (
    SIMULATED_LIMIT,
    TITLE,
    checksum,
    method_paragraphs,
    provenance_section,
    published_section,
)
from processing.alignment import dry_and_wet
from processing.alignment.timeline import Timeline
from processing.analysis import Result
from processing.channels.pairs import Pair
from processing.errors import AnalysisError, Cancelled, WetDryError
from processing.progress import Progress, part
from processing.session import Session
from processing.sheet import Sheet
from processing.study.entries import Entry, Outcome
from processing.study.pooling import pool
from storage.direct_table import read_directly
from storage.session_file import read_results

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class _Analysed:
    preset: Preset
    result: Result[Any, Any]
    sheet: Sheet


def session_document(
    session: Session,
    source: Path | None,
    presets: Sequence[Preset],
    pairs: Sequence[Pair],
    progress: Progress,
) -> Document:
    if not any(stream.sample_count for stream in session.streams):
        raise AnalysisError("The session holds no samples, so there is nothing to report.")
    analysed, failures = _analyse(read_directly(session), source, presets, pairs, progress)
    said = (*session.warnings, UNMARKED)
    findings = tuple(headline(x.preset.title, x.sheet, said) for x in analysed if x.sheet.finding)
    finding = (
        Points("", findings or ("No analysis could be made of this session.",)),
        Points("Limits", _limits(session, analysed)),
        notes("Not analysed", failures),
    )
    outcomes = tuple(Outcome(x.preset.name, x.preset.kind, x.sheet.measures) for x in analysed)
    methods = (
        paragraph
        for x in analysed
        for paragraph in method_paragraphs(
            x.preset.title, x.sheet.methods, x.preset.name, x.result.parameters
        )
    )
    inputs = [(source.name, checksum(source))] if source else []
    inputs += [(file.name, file.sha256 or "not recorded") for file in session.sources]
    sections = (
        Section("Finding", finding),
        set_up_section(
            session, [pair for x in analysed for pair in x.result.signals if pair.dry and pair.wet]
        ),
        *(sheet_section(x.preset.title, x.sheet, said) for x in analysed),
        published_section(pool([Entry("", "", outcomes)], {})),
        Section("Methods", tuple(methods)),
        provenance_section(inputs),
    )
    details = session.details
    name = ", ".join(filter(None, (details.subject, details.session))) or " + ".join(x for x, _ in inputs[:4])
    subtitle = "Validation report of one session" + f": {name}" * bool(name)
    return Document(TITLE, subtitle, sections, session.simulated, (*session.warnings, *failures))


def _analyse(
    session: Session,
    source: Path | None,
    presets: Sequence[Preset],
    pairs: Sequence[Pair],
    progress: Progress,
) -> tuple[list[_Analysed], list[str]]:
    """With a line for each method that could not be run. One that was asked for by name must run."""
    kept = read_results(source) if source and not presets else {}
    chosen: list[Preset | str] = [*presets] or [*dict.fromkeys([*fitting_presets(session), *kept])]
    analysed, failures, titles = [], [], method_titles()
    for index, choice in enumerate(chosen):
        step = part(progress, index / len(chosen), (index + 1) / len(chosen))
        step(0.0)
        if isinstance(choice, Preset):
            analysed.append(_run(session, choice, pairs, step))
            continue
        title = titles.get(choice, choice)
        try:
            preset, own = stored_method(choice, kept[choice]) if choice in kept else (load_method(choice), ())
            analysed.append(_run(session, replace(preset, title=title), pairs or own, step))
        except WetDryError as error:
            failures.append(f"{title}: {error}")
        except Cancelled:
            raise
        except Exception as error:
            log.exception("%s failed", choice)
            failures.append(f"{title}: the analysis failed unexpectedly ({error!r}).")
    if pairs and not analysed:
        raise AnalysisError(f"No analysis could be made with these pairs. {failures[0]}")
    return analysed, failures


def _run(session: Session, preset: Preset, pairs: Sequence[Pair], progress: Progress) -> _Analysed:
    result = run_preset(session, preset, pairs, progress)
    return _Analysed(preset, result, preset.analysis.sheet(result))


def _limits(session: Session, analysed: Sequence[_Analysed]) -> tuple[str, ...]:
    compared = [pair for x in analysed for pair in x.result.signals if pair.dry and pair.wet]
    said = [SIMULATED_LIMIT] * session.simulated
    said += [UNMARKED] * any(UNMARKED in x.result.warnings for x in analysed)
    said.append(
        "One session supports a claim about that session only. Whether dry is equivalent to wet takes a "
        "study of several subjects, with a margin chosen beforehand."
    )
    if not compared:
        said.append("No pair has both a dry and a wet signal, so the two systems are not compared.")
    elif not Timeline(session).simultaneous(*dry_and_wet(session)):
        said.append(
            "Nothing shows that the two systems recorded at the same time. A difference between them may be "
            "a change in the subject, such as tiredness."
        )
    else:
        said.append(
            "Dry and wet electrodes cannot share a site, so part of every difference is due to the distance "
            "between them."
            + " No wet-with-wet control shows how much."
            * (not any(x.control for x in compared))
        )
        said.append(
            "A correlation ignores gain and offset, and artifacts that both systems share can raise it."
        )
    if session.warnings:
        said.append("The recording has warnings: see Set-up.")
    return tuple(said)
