"""A study as sheets: one for the whole, and one for each method."""

from processing.sheet import Sheet
from processing.study.layout import figures, tables, wording
from processing.study.study import Method, Study


def overview_sheet(study: Study) -> Sheet:
    verdicts = tables.equivalence(study, [statistic for statistic in study.statistics if statistic.overall])
    grids = (tables.sessions(study), verdicts, tables.exclusions(study))
    return Sheet(
        study.title,
        grids=tuple(grid for grid in grids if grid.rows),
        finding=" ".join([wording.size(study), wording.verdicts(study)]),
        methods=wording.STATISTICS,
        warnings=study.warnings,
        simulated=study.simulated,
    )


def method_sheet(study: Study, method: Method) -> Sheet:
    statistics = [statistic for statistic in study.statistics if statistic.method == method.name]
    averages = [average for average in study.grand_averages if average.method == method.name]
    hair = [effect for effect in study.hair if effect.method == method.name]
    # Nobody expects these to be the same for dry and wet.
    compared = [] if method.analysis in ("contact", "setup") else statistics
    pages = (
        figures.grand_averages(averages),
        figures.subject_grid(averages, statistics),
        figures.subjects(statistics),
        figures.bland_altman(compared),
        figures.hair(hair),
    )
    grids = (
        tables.means(statistics),
        tables.equivalence(study, statistics),
        tables.agreement(compared),
        tables.by_subject(statistics),
    )
    return Sheet(
        method.title,
        tuple(page for page in pages if page.plots),
        tuple(grid for grid in grids if grid.rows),
        finding=wording.finding(statistics),
        methods=method.paragraph,
        warnings=wording.session_warnings(study, method),
        simulated=study.simulated,
    )
