"""The status bar: where the data go, how the clocks stand, and long work with its Cancel."""

from PySide6.QtCore import QElapsedTimer
from PySide6.QtWidgets import QProgressBar, QPushButton, QSizePolicy, QStatusBar

from app.window.context import Context
from processing.status import RecorderStatus, RecordingState
from widgets import theme

QUIET_MS = 300  # Shorter work would only make the bar flicker.


class StatusLine(QStatusBar):
    def __init__(self, context: Context) -> None:
        super().__init__(sizeGripEnabled=False)
        self._context = context
        self._since_idle = QElapsedTimer()
        self._since_idle.start()
        self.place, self.alignment = theme.plain_label(style="muted"), theme.plain_label(style="muted")
        self.place.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.place.setIndent(6)
        self.alignment.setToolTip("How the wet amplifier's clock stands against the dry one's")
        self.work = theme.plain_label()
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedSize(140, 12)
        self.cancel = theme.named(QPushButton("Cancel"), "small")
        self.cancel.clicked.connect(context.jobs.cancel_all)
        self.setContentsMargins(0, 0, 6, 0)
        self.addWidget(self.place, 1)
        for widget in (self.work, self.progress, self.cancel, self.alignment):
            self.addPermanentWidget(widget)
        context.status_changed.connect(self._show_status)
        self._show_status(context.status)

    def _show_status(self, status: RecorderStatus) -> None:
        if status.state is RecordingState.IDLE:
            self.place.setText(f"Recordings go to {self._context.recordings_folder}")
        else:
            self.place.setText(f"{status.state.capitalize()} to {status.path}")
        self.alignment.setText(status.alignment)
        self._show_work()

    def _show_work(self) -> None:
        jobs = [job for job in self._context.jobs.running if job.title and not job.cancelled]
        if not jobs:
            self._since_idle.restart()
        shown = bool(jobs) and self._since_idle.hasExpired(QUIET_MS)
        self.work.setVisible(shown)
        self.progress.setVisible(shown)
        self.cancel.setVisible(shown and any(job.cancellable for job in jobs))
        if shown:
            self.work.setText(f"{jobs[-1].title}…")
            self.progress.setMaximum(100 if jobs[-1].share else 0)
            self.progress.setValue(round(100 * jobs[-1].share))
