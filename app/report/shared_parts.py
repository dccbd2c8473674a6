"""The sections that a session's and a study's report both end with."""

import hashlib
import platform
from collections.abc import Iterable, Sequence
from dataclasses import fields
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

import resources
from app.report.document import Facts, Paragraph, Points, Section
from processing import VERSION
from processing.parameters import to_text
from processing.sheet import Grid
from processing.study.layout.wording import mean_sd, unit
from processing.study.pooling import Statistic
from storage.toml_file import read_toml

TITLE = "Dry against wet EEG electrodes"
SIMULATED_LIMIT = (
    "These data are simulated. They show what the software does, and nothing about any electrode."
)


def published_section(statistics: Sequence[Statistic]) -> Section:
    papers = read_toml(resources.FOLDER / "published.toml")
    here = {(s.method, s.key): s for s in statistics if s.overall}
    rows = tuple(
        (figure["title"], _values(statistic), figure["published"], figure["paper"])
        for figure in papers["figures"]
        if (statistic := here.get((figure["method"], figure["key"])))
    )
    cited = tuple(f"{paper}, {papers['papers'][paper]}" for paper in dict.fromkeys(row[-1] for row in rows))
    caution = (
        "These figures are context, not pass marks. They come from other electrodes, sites, references and "
        "subjects, and this report does not reproduce them. The values here are means over all pairs."
    )
    grid = Grid("Here and in the papers", ("Figure", "Here", "Published", "Paper"), rows)
    return Section(
        "Beside the published figures", (Paragraph(caution), grid, Points("Papers", cited)) * bool(rows)
    )


def method_paragraphs(title: str, paragraph: str, name: str, parameters: Any) -> tuple[Paragraph, Paragraph]:
    values = "; ".join(
        f"{f.name} = {to_text(getattr(parameters, f.name)) or '[]'}" for f in fields(parameters)
    )
    return Paragraph(paragraph, title), Paragraph(values and f"Parameters of {name}: {values}.", small=True)


def provenance_section(checksums: Iterable[tuple[str, str]]) -> Section:
    """`checksums` are of a name and its SHA-256."""
    import scipy

    libraries = f"Python {platform.python_version()}, NumPy {np.__version__}, SciPy {scipy.__version__}"
    written = datetime.now().astimezone().isoformat(" ", "minutes")
    facts = Facts({"Software": f"WetDry {VERSION} ({libraries})", "Report written": written})
    return Section("Software and inputs", (facts, Grid("Inputs", ("File", "SHA-256"), tuple(checksums))))


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _values(statistic: Statistic) -> str:
    sides = (("dry ", statistic.dry), ("wet ", statistic.wet), ("", statistic.joint))
    values = ", ".join(side + mean_sd(summary, statistic.digits) for side, summary in sides if summary)
    return values + unit(statistic)
