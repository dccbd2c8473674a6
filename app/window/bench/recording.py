"""Record and Stop, and what is noted about the subject."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from itertools import count
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal

from app.recording import preflight
from app.recording.notices import Failed, Marked, Notice, Saved
from app.window.bench.devices import Devices
from app.window.context import Context
from devices.driver import host_clock
from processing.channels.pairs import Pair
from processing.channels.signals import locate_pair
from processing.errors import WetDryError
from processing.session import Details, Event, Session
from processing.status import RecorderStatus, RecordingState
from processing.stream import Stream, StreamInfo
from storage.files import safe_name
from widgets.notices import NoticeBar
from widgets.pairs_dialog import PairsDialog
from widgets.record_bar import RecordBar, clock_text
from widgets.setup.details import DetailsDialog, SubjectCard

IN_PROGRESS = "recording_in_progress"
"""The settings key by which the next start knows that the window died while recording."""


class RecordingControl(QObject):
    started = Signal()
    saved = Signal(Path)
    broke_off = Signal()
    """A recording ended without being saved."""
    hinted = Signal(str)

    def __init__(self, context: Context, devices: Devices, notices: NoticeBar) -> None:
        super().__init__(context)
        self._context, self._devices, self._notices = context, devices, notices
        self._details = context.settings.get_as("details", Details, Details())
        self._details_used = False
        self._asked = self._unsaved = self._typed_marker = False
        self.bar, self.card = RecordBar(), SubjectCard()
        self.bar.toggled.connect(self.toggle)
        self.bar.marked.connect(self._mark)
        self.card.edited.connect(lambda: self._set_details(self.details))
        self.card.details_clicked.connect(self.edit_details)
        self.card.pairs_clicked.connect(self._edit_pairs)
        context.record_requested.connect(self.start)
        context.record_withdrawn.connect(lambda: notices.dismiss("preflight"))
        context.stop_requested.connect(context.recorder.stop)
        context.status_changed.connect(self._show_status)
        context.recorder_notice.connect(self._hear)

    @property
    def busy(self) -> bool:
        return self._asked or self._context.status.state is not RecordingState.IDLE

    @property
    def details(self) -> Details:
        subject = self.card.subject.text().strip()
        if subject != self._details.subject and self._details_used and not self.busy:
            return replace(_lasting(self._details), subject=subject)  # Another person's hair and notes.
        return replace(self._details, subject=subject)

    def toggle(self) -> None:
        if self._context.status.state is RecordingState.RECORDING:
            self._context.stop_recording()
        else:
            self.start()

    def start(self) -> None:
        if self.busy:
            return
        status = _without_checks(self._context.status)
        problems = preflight.check(status, self._new_path(), self._devices.limits)
        if not self._context.live_infos:
            self._notices.post(problems[-1], "warning", key="preflight")
        elif problems := problems + self._note_problems():
            actions = {"Record &anyway": self._record}
            self._notices.post(f"Not recording yet. {' '.join(problems)}", "warning", actions, "preflight")
        else:
            self._record()

    def edit_details(self) -> None:
        DetailsDialog(self.card, "Details of this recording", self.details).ask(self._set_details)

    def _record(self) -> None:
        if self.busy:
            return
        self._notices.dismiss("preflight")
        path = self._new_path()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            advice = "Choose another under File > Recordings folder."
            self._context.notify(
                f"Not recording: {path.parent} cannot be made ({error.strerror}). {advice}", "error"
            )
            return
        self._set_details(self.details)
        self._asked = self._details_used = True
        self._devices.end_spoiling_checks()
        self._context.recorder.record(path, self._details, self._context.live_pairs)

    def _note_problems(self) -> list[str]:
        problems = [] if self.details.subject else ["The subject has no code."]
        for pair in self._context.chosen_pairs:
            try:
                locate_pair(_outline(self._context.live_infos), pair)
            except WetDryError:
                problems.append(f"The pair {pair.name} does not fit these channels.")
        return problems

    def _new_path(self) -> Path:
        simulated = any(info.simulated for info in self._context.live_infos.values())
        named = [self.details.subject, self.details.session, f"{datetime.now():%Y-%m-%d_%H%M%S}"]
        if simulated and "simulated" not in named[0].casefold():
            named.insert(0, "simulated")
        stem = "_".join(safe_name(word) for word in named if word)
        paths = (self._context.recordings_folder / f"{stem}{f'_{n}' * (n > 1)}.h5" for n in count(1))
        return next(path for path in paths if not path.exists())

    def _set_details(self, details: Details) -> None:
        if details.subject != self._details.subject and not self.busy:
            self._details_used = False
        self._details = details
        self.card.subject.setText(details.subject)
        self._context.settings.set("details", _lasting(details))
        if self.busy:
            self._context.recorder.note(details=details)

    def _edit_pairs(self) -> None:
        def keep(pairs: tuple[Pair, ...]) -> None:
            self._context.choose_pairs(pairs)
            if self.busy:
                self._context.recorder.note(pairs=pairs)

        infos = self._context.live_infos
        outline = _outline(infos)
        PairsDialog(self.card, self._context.live_pairs, infos, lambda p: locate_pair(outline, p)).ask(keep)

    def _mark(self, label: str) -> None:
        self._typed_marker = True
        self._context.recorder.mark(Event(host_clock(), label))

    def _show_status(self, status: RecorderStatus) -> None:
        self.bar.show_status(status)
        self.card.pairs_button.setEnabled(bool(self._context.live_infos))
        self._notices.show_alarms(status.alarms)
        if self._asked and status.state is not RecordingState.IDLE:
            self._asked, self._unsaved = False, True
            self._context.settings.set(IN_PROGRESS, status.path)
            self.started.emit()

    def _hear(self, notice: Notice) -> None:
        if isinstance(notice, Failed):
            self._asked = False
            self._context.notify(notice.message, "error")
            if self._unsaved and not self.busy:
                self._unsaved = False
                self.broke_off.emit()
        elif isinstance(notice, Saved):
            self._asked = self._unsaved = False
            self._context.settings.set(IN_PROGRESS, "")
            if notice.warnings:
                self._context.notify(" ".join(notice.warnings), "warning")
            self.saved.emit(notice.path)
        elif isinstance(notice, Marked) and self._typed_marker:
            self._typed_marker = False
            self.hinted.emit(f"Marked “{notice.event.label}” at {clock_text(self._context.status.elapsed_s)}")


def _without_checks(status: RecorderStatus) -> RecorderStatus:
    """As it will be once Record has ended the impedance checks."""
    devices = {slot: replace(device, spoiled_by_check=False) for slot, device in status.devices.items()}
    return replace(status, devices=devices)


def _lasting(details: Details) -> Details:
    """What stays the same from one subject to the next."""
    return Details(
        operator=details.operator,
        dry_electrodes=details.dry_electrodes,
        wet_electrodes=details.wet_electrodes,
    )


def _outline(infos: Mapping[str, StreamInfo]) -> Session:
    """The session to come, with no samples yet."""
    return Session(tuple(Stream(name, i, np.empty((0, len(i.channels)))) for name, i in infos.items()))
