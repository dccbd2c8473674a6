"""Chooses a protocol and edits its parameters."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QFrame,
    QGridLayout,
    QListWidget,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from processing.protocols.plan import Plan
from processing.protocols.protocol import Protocol
from processing.protocols.run_status import minutes_text
from widgets import theme
from widgets.parameter_form import ParameterForm
from widgets.protocol import controls

LIST_WIDTH = 190
FORM_WIDTH = 360


class ProtocolChooser(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._protocols: list[Protocol] = []
        self.list = controls.named(QListWidget(), "Protocols")
        self.list.setStyleSheet("QListView::item { padding: 4px; }")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setFixedWidth(LIST_WIDTH)
        self.open_button = theme.button("Open…", "A protocol's TOML file")
        self.save_button = theme.button("Save as…", "Keeps these parameters as a protocol of your own")
        self.title = theme.plain_label(style="large", wrap=True)
        self.summary = theme.plain_label(style="muted", wrap=True)
        self.outline = theme.plain_label(style="muted", wrap=True)
        self.parts = controls.named(QComboBox(), "Part of the battery")
        self.form = ParameterForm()
        self._lay_out()
        self.list.currentRowChanged.connect(self._show_protocol)
        self.parts.activated.connect(self._show_part)
        self.form.changed.connect(self._keep)

    def offer(self, protocol: Protocol, *, choose: bool = False) -> None:
        """Replaces one of the same name."""
        names = [offered.name for offered in self._protocols]
        row = names.index(protocol.name) if protocol.name in names else len(names)
        self._protocols[row : row + 1] = [protocol]
        if row == len(names):
            self.list.addItem("")
        self.list.item(row).setText(protocol.title)
        self.list.item(row).setToolTip(theme.plain_tip(protocol.name))
        if choose or row == 0:
            self.list.setCurrentRow(row)
            self._show_protocol()

    def protocol(self) -> Protocol:
        """As typed. Raises `ParameterError` if that is not allowed."""
        protocol = self._protocols[self.list.currentRow()]
        parts = list(protocol.parts)
        parts[self.parts.currentIndex()] = replace(parts[self.parts.currentIndex()], design=self.form.value())
        return replace(protocol, parts=tuple(parts))

    def show_plan(self, plan: Plan) -> None:
        alike: dict[tuple[str, str], list[float]] = {}
        for block in plan.blocks:
            alike.setdefault((block.title, block.instruction), []).append(block.duration_s)
        self.summary.setText(f"Takes {minutes_text(plan.duration_s)} min")
        entries = []
        for (title, instruction), each_s in alike.items():
            times = f"{len(each_s)} × " if len(each_s) > 1 else ""
            entries.append(f"{title}  ·  {times}{minutes_text(each_s[0])}\n“{instruction}”")
        self.outline.setText("\n\n".join(entries))

    def _show_protocol(self) -> None:
        protocol = self._protocols[self.list.currentRow()]
        self.title.setText(protocol.title)
        self.parts.clear()
        self.parts.addItems([f"Part {number}: {part.name}" for number, part in enumerate(protocol.parts, 1)])
        self.parts.setVisible(protocol.is_battery)
        self._show_part()

    def _show_part(self) -> None:
        self.form.show_values(self._protocols[self.list.currentRow()].parts[self.parts.currentIndex()].design)
        self.changed.emit()

    def _keep(self) -> None:
        self._protocols[self.list.currentRow()] = self.protocol()
        self.changed.emit()

    def _lay_out(self) -> None:
        content = QWidget()
        column = QVBoxLayout(content)
        column.setContentsMargins(10, 0, 10, 0)
        for widget in (self.title, self.summary, self.parts):
            column.addWidget(widget)
        column.addSpacing(6)
        self.form.setMaximumWidth(FORM_WIDTH)
        self.parts.setMaximumWidth(FORM_WIDTH)
        column.addWidget(self.form)
        column.addSpacing(10)
        column.addWidget(theme.plain_label("What the subject is told", "heading"))
        column.addWidget(self.outline)
        column.addStretch(1)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(content)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.list, 0, 0, 1, 2)
        layout.addWidget(self.open_button, 1, 0)
        layout.addWidget(self.save_button, 1, 1)
        layout.addWidget(scroll, 0, 2, 2, 1)
        layout.setColumnStretch(2, 1)
