"""Save figure, Save table and Save method, for any tab that shows a sheet."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

import resources
from app.figures import save_page
from app.folders import settings_folder
from app.presets import Preset
from app.window.context import Context
from processing.errors import WetDryError
from processing.plain import to_plain
from processing.sheet import Page, Sheet
from storage.exports.tables import write_grids
from storage.files import safe_name
from storage.toml_file import write_toml
from widgets.file_dialogs import ask_where_to_save

FIGURE_FILTERS = "PNG image (*.png);;PDF (*.pdf);;SVG (*.svg)"


def save_figure(context: Context, parent: QWidget, sheet: Sheet, page: Page, source: str) -> None:
    if path := _ask(
        context, parent, "Save the figure", f"{Path(source).stem} {page.title}", ".png", FIGURE_FILTERS
    ):
        context.jobs.start(
            "Saving the figure",
            lambda _: save_page(page, path, title=sheet.title, simulated=sheet.simulated, force=True),
            lambda warnings: context.notify(
                " ".join([f"Saved {path}", *warnings]), "warning" if warnings else "info"
            ),
            cancellable=False,
        )


def save_table(context: Context, parent: QWidget, sheet: Sheet, source: str) -> None:
    if path := _ask(
        context, parent, "Save the table", f"{Path(source).stem} {sheet.title}", ".csv", "CSV (*.csv)"
    ):
        context.jobs.start(
            "Saving the table",
            lambda _: write_grids(path, sheet.grids, force=True, simulated=sheet.simulated),
            lambda _: context.notify(f"Saved {path}"),
            cancellable=False,
        )


def save_method(context: Context, parent: QWidget, preset: Preset) -> str | None:
    """The new preset's name, if it was saved where WetDry looks for the lab's own."""
    folder = settings_folder() / "methods"
    folder.mkdir(parents=True, exist_ok=True)
    path = ask_where_to_save(parent, "Save the method", folder / f"my-{preset.name}.toml", "Method (*.toml)")
    if path is None:
        return None
    if path.parent == folder and (resources.FOLDER / "methods" / path.name).exists():
        context.notify(
            f"“{path.stem}” is the name of a method that comes with WetDry. Choose another.", "error"
        )
        return None
    try:
        write_toml(path, {"title": path.stem, "analysis": preset.kind, **to_plain(preset.method)}, force=True)
    except WetDryError as error:
        context.notify(str(error), "error")
        return None
    context.notify(f"Saved {path}")
    return path.stem if path.parent == folder else None


def _ask(context: Context, parent: QWidget, title: str, name: str, suffix: str, filters: str) -> Path | None:
    folder = Path(context.settings.get("figures_folder", "") or context.recordings_folder)
    path = ask_where_to_save(parent, title, folder / f"{safe_name(name)}{suffix}", filters)
    if path:
        context.settings.set("figures_folder", str(path.parent))
    return path
