"""What a study's report says."""

from pathlib import Path

from app.report.document import Document, Facts, Paragraph, Points, Section, headline, notes, sheet_section
from app.report.shared_parts import (
    SIMULATED_LIMIT,
    TITLE,
    checksum,
    method_paragraphs,
    provenance_section,
    published_section,
)
from app.study.plan import PLAN_FILE
from processing.alignment import Basis, align, dry_and_wet
from processing.progress import Progress, each
from processing.sheet import Grid, Number
from processing.study.layout import method_sheet, tables, wording
from processing.study.study import Study
from storage.session_file import read_session


def study_document(study: Study, folder: Path, progress: Progress) -> Document:
    sheets = [method_sheet(study, method) for method in study.methods]
    finding = (
        Paragraph(f"{wording.size(study)} {wording.verdicts(study)}"),
        Points("", tuple(headline(sheet.title, sheet) for sheet in sheets)),
        tables.equivalence(study, [statistic for statistic in study.statistics if statistic.overall]),
        Points("Limits", (*[SIMULATED_LIMIT] * study.simulated, *wording.limits(study))),
        notes("Warnings", study.warnings),
    )
    methods = [
        paragraph
        for method in study.methods
        for paragraph in method_paragraphs(method.title, method.paragraph, method.name, method.parameters)
    ]
    files = [entry.file for entry in study.sessions] + [PLAN_FILE] * (folder / PLAN_FILE).is_file()
    sections = (
        Section("Finding", finding),
        Section(
            "Sessions",
            (_set_up(study), tables.sessions(study), _clocks(study, folder), tables.exclusions(study)),
        ),
        *(sheet_section(sheet.title, sheet, whole=True) for sheet in sheets),
        published_section(study.statistics),
        Section("Methods", (*methods, Paragraph(wording.STATISTICS, "Statistics"))),
        provenance_section((file, checksum(folder / file)) for file in each(files, progress)),
    )
    left_out = (f"{x.file} is left out: {x.reason}" for x in study.exclusions if not x.part)
    subtitle = f"Validation report of a study: {study.title}"
    return Document(TITLE, subtitle, sections, study.simulated, (*study.warnings, *left_out))


def _clocks(study: Study, folder: Path) -> Grid:
    header = ("File", "Aligned by", "Offset (s)", "Drift (ppm)", "Triggers matched", "Residual (ms)")
    sessions = ((entry.file, read_session(folder / entry.file)) for entry in study.sessions)
    rows = tuple(
        (
            file,
            found.basis.value,
            Number(found.offset_s, 4),
            Number(found.drift_ppm, 1),
            Number(found.matched, 0),
            Number(found.residual_ms),
        )
        for file, session in sessions
        if (found := align(session, *dry_and_wet(session))).basis is not Basis.SAME_CLOCK
    )
    return Grid("Alignment", header, rows)


def _set_up(study: Study) -> Facts:
    sessions = study.sessions
    signals = (
        f"{pair.name}: dry {pair.dry}, wet {pair.wet}"
        for entry in sessions
        for outcome in entry.outcomes
        for pair in outcome.signals
        if pair.dry and pair.wet
    )
    listed = {
        "Dry electrodes": (entry.dry_electrodes for entry in sessions),
        "Wet electrodes": (entry.wet_electrodes for entry in sessions),
        "Amplifiers": (device for entry in sessions for device in entry.devices),
        "Pairs": signals,
    }
    return Facts({name: "\n".join(filter(None, dict.fromkeys(values))) for name, values in listed.items()})
