"""One file in the import dialog: its role, its preview, and what it lacks."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from app.window.files.importing.attempt import Attempt, attempt
from app.window.files.importing.preview import Preview
from app.window.files.importing.questions import Questions
from app.window.jobs import Jobs
from processing.errors import WetDryError
from processing.session import Session
from processing.stream import Kind, Stream
from processing.triggers import pulses
from storage.readers import Source
from storage.readers.combining import eeg_streams
from storage.readers.reading import Reading
from storage.text.decoding import first_text
from widgets import theme

TYPING_PAUSE_MS = 350

_ROLES = {"Not stated, or both": "", "Dry": Kind.DRY.value, "Wet": Kind.WET.value}
_FLAG_HINT = re.compile(r" \(--[^()]*\)")


class FileCard(QWidget):
    changed = Signal()
    removed = Signal()

    def __init__(self, jobs: Jobs, path: Path, first: Attempt | None = None) -> None:
        super().__init__()
        self.path = path
        self.session: Session | None = None
        """None until the file has been read with the answers as they stand."""
        self._jobs, self._key = jobs, f"import {id(self)}"
        self.role = QComboBox()
        self.streams = {Kind.DRY: QComboBox(), Kind.WET: QComboBox()}
        streams = {f"{kind.capitalize()} stream": choice for kind, choice in self.streams.items()}
        self.questions, self.preview = Questions({"Electrodes": self.role, **streams}), Preview()
        self.summary = theme.plain_label("Reading…", "muted", wrap=True)
        self.problem, self.warnings = (theme.plain_label(style=x, wrap=True) for x in ("error", "warning"))
        self._pause = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)
        self._lay_out()
        self._pause.timeout.connect(self._read)
        self.questions.changed.connect(self._answers_changed)
        for choice in (self.role, *self.streams.values()):
            choice.currentIndexChanged.connect(self._role_changed)
        if first:
            self._show(first)
        else:
            self._read()

    @property
    def sources(self) -> list[Source]:
        """Two, where one file holds both systems."""
        options = self.questions.options()
        chosen = {kind: choice.currentData() for kind, choice in self.streams.items() if choice.currentData()}
        sources = [Source(self.path, kind, replace(options, stream=name)) for kind, name in chosen.items()]
        role = self.role.currentData()
        return sources or [Source(self.path, Kind(role) if role else None, options)]

    def set_role(self, kind: Kind) -> None:
        self.role.setCurrentIndex(self.role.findData(kind.value))

    def stop(self) -> None:
        self._pause.stop()
        self._jobs.forget(self._key)

    def _lay_out(self) -> None:
        title, remove = theme.plain_label(self.path.name, "heading"), QPushButton("Remove", autoDefault=False)
        title.setToolTip(theme.plain_tip(str(self.path)))
        title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        remove.clicked.connect(self.removed)
        top, layout = QHBoxLayout(), QVBoxLayout(self)
        top.addWidget(title, 1)
        top.addWidget(remove)
        for text, value in _ROLES.items():
            self.role.addItem(text, value)
        for choice in self.streams.values():
            self.questions.show_field(choice, False)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(top)
        layout.addWidget(self.summary)
        layout.addWidget(self.preview, 1)
        for widget in (self.questions, self.problem, self.warnings):
            layout.addWidget(widget)
        self.problem.hide()
        self.warnings.hide()
        self.setMinimumWidth(380)

    def _answers_changed(self) -> None:
        self.stop()
        self.session = None
        self._pause.start()
        self.changed.emit()

    def _read(self) -> None:
        try:
            options = self.questions.options()
        except WetDryError as error:
            self._fail(error)
        else:
            path = self.path
            self._jobs.start(
                f"Reading {path.name}", lambda p: attempt(path, options, p), self._show, self._fail, self._key
            )

    def _fail(self, error: Exception) -> None:
        self._show(Attempt(Reading(self.path), problem=str(error) or "Reading was cancelled."))

    def _show(self, tried: Attempt) -> None:
        self.session = session = tried.session
        self.questions.ask_for(tried.reading.lacks)
        warnings = "\n".join(map(self._reworded, session.warnings if session else ()))
        for label, text in ((self.problem, self._reworded(tried.problem)), (self.warnings, warnings)):
            label.setText(text)
            label.setVisible(bool(text))
        if session is None:
            self.summary.setText(tried.reading.format or "Not read")
            self.preview.show_lines(self._first_lines())
        else:
            self.summary.setText(f"{tried.reading.format}: {_summary(session)}")
            self._offer_streams([stream.name for stream in eeg_streams(session)])
            if tried.evident_kind and not self.role.currentData():
                self.set_role(tried.evident_kind)
        self._role_changed()

    def _offer_streams(self, names: list[str]) -> None:
        if names[1:] and not self.streams[Kind.DRY].count():
            self.questions.show_field(self.role, False)
            for kind, choice in self.streams.items():
                choice.addItem("None", "")
                for name in names:
                    choice.addItem(name, name)
                choice.setCurrentIndex(max(0, choice.findData(kind.value)))
                self.questions.show_field(choice, True)

    def _role_changed(self) -> None:
        if self.session:
            source = self.sources[0]
            stream = self.session.stream(source.options.stream or self.session.streams[0].name)
            with suppress(WetDryError):  # A stored session may have gone meanwhile, which importing will say.
                self.preview.show_stream(stream, source.kind or "neutral")
        self.changed.emit()

    def _reworded(self, message: str) -> str:
        """Without the file's name, which is above, or flags, whose fields are."""
        text = _FLAG_HINT.sub("", message.removeprefix(f"{self.path.name}: "))
        text = text.replace("--encoding", "the code page").replace("--marker-times", "the marker times")
        text = re.sub(r"--(rate|unit|labels)\b", r"the \1", text)
        return text[:1].upper() + text[1:] if message.startswith(f"{self.path.name}: ") else text

    def _first_lines(self) -> list[str]:
        with suppress(OSError):
            lines = first_text(self.path).splitlines()
            if all(line.replace("\t", "").isprintable() for line in lines):
                return lines
        return ["The preview appears once the file can be read."]


def _summary(session: Session) -> str:
    def size(stream: Stream) -> str:
        return f"{len(stream.labels)} channels at {stream.rate_hz:g} Hz, {stream.duration_s:.1f} s"

    streams = eeg_streams(session)
    triggers = sum(len(pulses(stream.trigger_changes)) for stream in streams)
    counts = [
        f"{count} {noun}{'s' * (count > 1)}"
        for count, noun in ((len(session.events), "event"), (triggers, "trigger"))
        if count
    ]
    simulated = ". SIMULATED DATA" if session.simulated else ""
    return f"{' and '.join(map(size, streams[:4]))}; {', '.join(counts) or 'no events'}{simulated}"
