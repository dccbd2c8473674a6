"""The start of the window against a bare PySide6 and pyqtgraph one, and of `--help` against bare Python."""

import os
import statistics
import tempfile
import time

from benchmarks.support.common import Row, is_quick, print_rows, run_python

# Each prints the clock once its window has been painted and the event loop is free.
_BARE_WINDOW = """
import time
import pyqtgraph
from PySide6 import QtCore, QtWidgets
application = QtWidgets.QApplication([])
window = QtWidgets.QMainWindow()
window.setCentralWidget(pyqtgraph.PlotWidget())
window.resize(1366, 728)
window.show()
QtCore.QTimer.singleShot(0, lambda: (window.repaint(), print(time.time()), window.close()))
application.exec()
"""
_OUR_WINDOW = """
import time
import app.cli, app.commands.window
from app.window.application import run_window
run_window(lambda window: (window.repaint(), print(time.time()), window.close()))
"""


def main() -> None:
    repeats = 1 if is_quick(__doc__) else 7
    if not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as home:
        os.environ["WETDRY_HOME"] = home
        runs = [
            (
                _until_shown_s(_OUR_WINDOW),
                _until_shown_s(_BARE_WINDOW),
                run_python("-m", "app", "--help").wall_s - run_python("-c", "pass").wall_s,
            )
            for _ in range(repeats)
        ]
    ours_s, bare_s, help_s = map(statistics.median, zip(*runs, strict=True))
    rows = [
        Row("To a usable window; peer: a bare PySide6 and pyqtgraph window", ours_s, "s", bare_s, 1.5),
        Row("`wetdry --help`, beyond a bare Python", help_s, "s", limit=0.15),
    ]
    print_rows("Start-up", rows)


def _until_shown_s(program: str) -> float:
    run_python("-c", "pass")  # The first call also compiles.
    began = time.time()
    return float(run_python("-c", program).output) - began


if __name__ == "__main__":
    main()
