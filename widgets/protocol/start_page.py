"""All that comes before Start."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QVBoxLayout, QWidget

from widgets import theme
from widgets.protocol import controls
from widgets.protocol.chooser import ProtocolChooser

CARD_WIDTH = 340


class StartPage(QWidget):
    def __init__(self, *cards: QWidget) -> None:
        super().__init__()
        self.chooser = ProtocolChooser()
        self.obstacles = theme.plain_label(style="error", wrap=True)
        self.cautions = theme.plain_label(style="warning", wrap=True)
        self.ready = theme.plain_label(style="good")
        self.start_button = theme.primary(theme.button("▶  Start", "F5"))
        self.start_button.setStyleSheet("font-size: 13pt; padding: 10px 36px")
        side = QVBoxLayout()
        for card in cards:
            card.setFixedWidth(CARD_WIDTH)
            side.addWidget(card)
        side.addStretch()
        findings = QVBoxLayout()
        findings.setSpacing(2)
        for label in (self.obstacles, self.ready, self.cautions):
            findings.addWidget(label)
        footer = controls.Card()
        row = QHBoxLayout(footer)
        row.addLayout(findings, 1)
        row.addWidget(self.start_button, 0, Qt.AlignmentFlag.AlignBottom)
        layout = QGridLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        layout.addWidget(self.chooser, 0, 0)
        layout.addLayout(side, 0, 1)
        layout.addWidget(footer, 1, 0, 1, 2)
        layout.setRowStretch(0, 1)

    def show_findings(
        self, obstacles: Sequence[str], cautions: Sequence[str], *, free: bool, recording: bool
    ) -> None:
        for label, sign, texts in ((self.obstacles, "✕", obstacles), (self.cautions, "⚠", cautions)):
            label.setText("\n".join(f"{sign}  {text}" for text in texts))
            label.setVisible(bool(texts))
        effect = (
            "The protocol joins the running recording." if recording else "Start also starts the recording."
        )
        self.ready.setText(f"✓  Ready. {effect}")
        self.ready.setVisible(not obstacles)
        self.start_button.setEnabled(free and not obstacles)
