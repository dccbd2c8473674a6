"""The dialog for a study's margins and exclusions."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QLineEdit, QTableWidget, QTableWidgetItem, QTabWidget, QWidget

from app.study.plan import PLAN_FILE, Plan, parse_margin
from processing.parameters import to_text
from processing.study.layout.wording import titled
from processing.study.study import Study
from widgets.dialogs import ValueDialog

_HINT = (
    "A margin is the largest mean difference between dry and wet that would not matter. Choose it before "
    f"you look at the results. A reason excludes its session. Both are kept in the folder's {PLAN_FILE}."
)


class PlanDialog(ValueDialog):
    def __init__(self, parent: QWidget, study: Study, plan: Plan) -> None:
        super().__init__(parent, "Margins and exclusions", _HINT)
        self.resize(640, 520)
        self._plan = plan
        methods = {method.name: method.title for method in study.methods}
        figures = {name: (methods[s.method], titled(s)) for name, s in study.testable.items()}
        figures |= {name: ("Not in this study", name) for name in plan.margins if name not in figures}
        sessions = {x.file: (x.file, "") for x in study.exclusions if not x.part}
        sessions |= {entry.file: (entry.file, entry.subject) for entry in study.sessions}
        sessions = dict(sorted(sessions.items())) | {x: ("", x) for x in plan.exclude if x not in sessions}
        self.margins = {name: _field(to_text(plan.margins.get(name, "")), "none") for name in figures}
        self.reasons = {name: _field(plan.exclude.get(name, ""), "") for name in sessions}
        self.tabs = QTabWidget()
        self.tabs.addTab(_table(("Method", "Figure", "Margin (±)"), figures, self.margins), "&Margins")
        self.tabs.addTab(
            _table(("File", "Subject", "Reason to exclude"), sessions, self.reasons), "&Exclusions"
        )
        self.body.addWidget(self.tabs)

    def value(self) -> Plan:
        margins = {name: parse_margin(name, text) for name, text in _filled(self.margins).items()}
        return replace(self._plan, margins=margins, exclude=_filled(self.reasons))


def _field(text: str, placeholder: str) -> QLineEdit:
    return QLineEdit(text, placeholderText=placeholder)


def _filled(fields: dict[str, QLineEdit]) -> dict[str, str]:
    return {name: text for name, field in fields.items() if (text := field.text().strip())}


def _table(
    header: Sequence[str], rows: dict[str, tuple[str, str]], fields: dict[str, QLineEdit]
) -> QTableWidget:
    table = QTableWidget(len(rows), len(header))
    table.setHorizontalHeaderLabels(header)
    table.setShowGrid(False)
    table.setTabKeyNavigation(False)
    table.verticalHeader().hide()
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    table.horizontalHeader().setStretchLastSection(True)
    table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
    for row, (name, texts) in enumerate(rows.items()):
        for column, text in enumerate(texts):
            item = QTableWidgetItem(text)
            item.setFlags(Qt.ItemFlag.ItemIsEnabled)
            table.setItem(row, column, item)
        fields[name].setAccessibleName(f"{header[-1]}: {' '.join(texts)}")
        table.setCellWidget(row, len(texts), fields[name])
    return table
