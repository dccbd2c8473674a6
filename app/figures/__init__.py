"""Print figures of a result's pages. matplotlib is imported only when one is saved."""

from pathlib import Path

from processing.errors import WriteError
from processing.sheet import Page
from storage.files import check_writable, written_whole

FORMATS = ("png", "svg", "pdf")


def check_figure_path(path: Path, *, force: bool = False) -> None:
    """Fails before the work whose figure could not be saved."""
    if path.suffix[1:].lower() not in FORMATS:
        raise WriteError(f"{path.name} is no figure's name. End it with .png, .svg or .pdf.")
    check_writable(path, force=force)


def save_page(
    page: Page, path: Path, *, title: str = "", simulated: bool = False, force: bool = False
) -> list[str]:
    """Saves PNG, SVG or PDF, as the name ends. Returns warnings."""
    from app.figures.layout import page_figure
    from app.figures.style import printing

    check_figure_path(path, force=force)
    with printing() as lettering, written_whole(path, force=force) as temporary:
        figure = page_figure(page, lettering, title=title, simulated=simulated)
        figure.savefig(temporary, format=path.suffix[1:].lower())
    return lettering.warnings()
