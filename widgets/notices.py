"""Messages above the tabs. They never block the window."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QToolButton, QVBoxLayout, QWidget

from processing.status import Alarm
from widgets import theme

Actions = Mapping[str, Callable[[], object]]

INFO_MS = 10_000
MOST_NOTICES = 3
MOST_CHARACTERS = 420
_SIGNS = {"info": "", "warning": "⚠  ", "error": "✕  ", "alarm": "⚠  "}


class Notice(QFrame):
    dismissed = Signal()

    def __init__(self, text: str, level: str, actions: Actions) -> None:
        super().__init__()
        self.setObjectName("notice")
        self.setProperty("level", level)
        self.level = level
        self.buttons: dict[str, QPushButton] = {}
        self._label = theme.plain_label(wrap=True)
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.show_text(text)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 4, 4, 4)
        layout.addWidget(self._label, 1)
        for title, action in actions.items():
            button = self.buttons[title] = QPushButton(title)
            button.clicked.connect(self.dismissed)
            button.clicked.connect(lambda _=False, action=action: action())
            layout.addWidget(button)
        if level != "alarm":
            close = QToolButton(autoRaise=True)
            close.setText("✕")
            close.setToolTip("Dismiss")
            close.clicked.connect(self.dismissed)
            layout.addWidget(close)
        if level == "info" and not actions:
            QTimer.singleShot(INFO_MS, self, self.dismissed.emit)

    def show_text(self, text: str) -> None:
        self.text = text
        cut = len(text) > MOST_CHARACTERS
        self._label.setText(_SIGNS[self.level] + text[:MOST_CHARACTERS] + "…" * cut)
        self._label.setToolTip(theme.plain_tip(text) if cut else "")


class NoticeBar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.notices: dict[str, Notice] = {}
        self.alarm = Notice("", "alarm", {})
        self.alarm.hide()
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(6, 6, 6, 0)
        self._layout.setSpacing(4)
        self._layout.addWidget(self.alarm)
        self.hide()

    def post(self, text: str, level: str = "info", actions: Actions | None = None, key: str = "") -> None:
        """Replaces any notice with the same key, or the same text."""
        key = key or text
        self.dismiss(key)
        while len(self.notices) >= MOST_NOTICES:
            self.dismiss(min(self.notices, key=self._importance))
        notice = self.notices[key] = Notice(text, level, actions or {})
        notice.dismissed.connect(lambda: self.dismiss(key) if self.notices.get(key) is notice else None)
        self._layout.addWidget(notice)
        self.show()

    def dismiss(self, key: str) -> None:
        if notice := self.notices.pop(key, None):
            notice.hide()
            notice.deleteLater()
        self.setVisible(bool(self.notices or self.alarm.text))

    def show_alarms(self, alarms: Sequence[Alarm]) -> None:
        """An alarm cannot be dismissed: it goes when its cause does."""
        text = "\n".join(alarm.message for alarm in alarms)
        if text != self.alarm.text:
            self.alarm.show_text(text)
            self.alarm.setVisible(bool(text))
            self.setVisible(bool(self.notices or text))

    def _importance(self, key: str) -> tuple[bool, bool]:
        notice = self.notices[key]
        return notice.level != "info", bool(notice.buttons)
