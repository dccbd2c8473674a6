"""Opens the window unseen, and draws each of its tabs."""

import logging
import os
from importlib import import_module
from pathlib import Path

from PySide6.QtCore import Qt, qInstallMessageHandler

from app.commands.window import has_screen
from app.self_test.checks import expect, wait_for
from app.window.application import make_application
from app.window.help import MANUAL
from app.window.main_window import STEPS, MainWindow
from widgets.manual import Manual

log = logging.getLogger(__name__)


def visit_every_tab(session: Path) -> str:
    if not has_screen():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    qInstallMessageHandler(lambda _, __, message: log.info("Qt: %s", message))
    application, window = make_application(), MainWindow()

    def analysed() -> object:
        application.processEvents()
        return window.step == "Analysis" and window.tab("Analysis").outcome

    try:
        window.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        window.show()
        window.open_paths([session])
        wait_for(analysed, "the analysis in the window")
        for step in STEPS:
            window.show_step(step)
            application.processEvents()
            expect(not window.grab().isNull(), f"the {step} tab cannot be drawn")
        for dialogs in ("exporting", "impedance_files", "importing.dialog"):
            import_module(f"app.window.files.{dialogs}")
        expect("WetDry" in Manual(window, MANUAL).page.toPlainText(), "the manual is missing")
    finally:
        window.close()
        window.deleteLater()
    return f"{len(STEPS)} tabs and the manual"
