"""The running averages, beside the live traces."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QVBoxLayout

from processing.sheet import Page, Plot
from widgets import theme
from widgets.traces.controls import Choice

if TYPE_CHECKING:
    from widgets.sheets.page_view import PageView


class ErpPanel(QFrame):
    method_chosen = Signal(str)

    def __init__(self, methods: Mapping[str, str]) -> None:
        """`methods` holds titles by name."""
        super().__init__()
        self.setObjectName("card")
        self.setMinimumWidth(250)
        self.plots: Sequence[Plot] = ()
        self.heading = theme.plain_label("", "heading")
        self.methods = Choice("The method of the running average", methods, None)
        self.methods.setMinimumWidth(100)
        self.methods.activated.connect(lambda: self.method_chosen.emit(self.methods.value))
        self.clear_button = QPushButton(
            "Clear", toolTip="Starts the average afresh. The recording keeps all."
        )
        self.message = theme.plain_label(style="muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(12)
        self.warning = theme.plain_label(style="warning", wrap=True)
        self._page: PageView | None = None
        row = QHBoxLayout()
        row.addWidget(self.methods, 1)
        row.addWidget(self.clear_button)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(8, 8, 8, 6)
        self._column.addWidget(self.heading)
        self._column.addLayout(row)
        self._column.addWidget(self.message, 1)
        self._column.addWidget(self.warning)

    def show_method(self, name: str) -> None:
        self.methods.choose(name)

    def show_message(self, text: str) -> None:
        self.message.setText(text)
        self.show_plots((), (), simulated=False)

    def show_plots(self, plots: Sequence[Plot], warnings: Sequence[str], *, simulated: bool) -> None:
        self.plots = plots
        self.heading.setText("Running ERP (simulated)" if simulated else "Running ERP")
        self.message.setVisible(not plots)
        self.warning.setVisible(bool(warnings))
        self.warning.setText(f"{len(warnings)} warning{'s' * (len(warnings) > 1)}: point here to read")
        self.warning.setToolTip(theme.plain_tip("\n\n".join(warnings)))
        if plots and self._page is None:
            from widgets.sheets.page_view import PageView  # pyqtgraph is slow to load.

            self._page = PageView()
            self._column.insertWidget(self._column.indexOf(self.warning), self._page, 1)
        if self._page:
            self._page.setVisible(bool(plots))
            self._page.show_page(Page("Running ERP", tuple(plots), columns=1) if plots else None)
