"""The editor for pairs."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from processing.channels.pairs import Pair, quote_label
from processing.channels.suggestions import electrode_pairs, suggest_pairs
from processing.errors import ParameterError
from processing.stream import StreamInfo
from widgets import theme
from widgets.dialogs import ValueDialog

_HINT = (
    "A signal is a channel, or a sum such as (F1+F5)/2-(P1+P5)/2. The control is a second wet signal, which "
    "shows how much distance alone costs. Type in the empty row to add a pair."
)
_MOST_LABELS = 70


class PairsDialog(ValueDialog):
    def __init__(
        self,
        parent: QWidget,
        pairs: Sequence[Pair],
        streams: Mapping[str, StreamInfo],
        check: Callable[[Pair], object],
    ) -> None:
        """`check` raises a `WetDryError` for a pair that the streams cannot supply."""
        super().__init__(parent, "Pairs", _HINT)
        self._check = check
        self.table = QTableWidget(0, 4)
        self.table.setHorizontalHeaderLabels(["Name", "Dry", "Wet", "Control"])
        self.table.horizontalHeader().setSectionResizeMode(2, QHeaderView.ResizeMode.Stretch)
        self.table.setColumnWidth(1, 160)
        self.table.setColumnWidth(3, 140)
        self.table.verticalHeader().hide()
        self.table.itemChanged.connect(self._keep_an_empty_row)
        self.body.addWidget(self.table, 1)
        for name, info in list(streams.items())[:4]:
            labels = "  ".join(map(quote_label, info.labels[:_MOST_LABELS]))
            self.body.addWidget(theme.plain_label(f"{name}:  {labels}", "muted", wrap=True))
        self.add_button("Remove", self._remove)
        self.add_button("Suggested", lambda: self.show_pairs(suggest_pairs(streams)))
        self.add_button("Each electrode", lambda: self.show_pairs(electrode_pairs(streams)))
        self.show_pairs(pairs)
        self.resize(720, 420)

    def show_pairs(self, pairs: Sequence[Pair]) -> None:
        self.table.setRowCount(0)
        self.table.setRowCount(len(pairs) + 1)
        for row, pair in enumerate(pairs):
            for column, text in enumerate((pair.name, pair.dry, pair.wet, pair.control)):
                self.table.setItem(row, column, QTableWidgetItem(text))

    def value(self) -> tuple[Pair, ...]:
        rows = [self._texts(row) for row in range(self.table.rowCount())]
        pairs = tuple(Pair(row[0] or row[1] or row[2], *row[1:]) for row in rows if any(row))
        if not pairs or len({pair.name for pair in pairs}) < len(pairs):
            raise ParameterError("Give at least one pair, and each its own name.")
        for pair in pairs:
            self._check(pair)
        return pairs

    def _texts(self, row: int) -> list[str]:
        items = (self.table.item(row, column) for column in range(4))
        return [item.text().strip() if item else "" for item in items]

    def _remove(self) -> None:
        for row in sorted({index.row() for index in self.table.selectedIndexes()}, reverse=True):
            self.table.removeRow(row)
        self._keep_an_empty_row()

    def _keep_an_empty_row(self) -> None:
        rows = self.table.rowCount()
        if rows == 0 or any(self._texts(rows - 1)):
            self.table.setRowCount(rows + 1)
