"""The running averages, beside the live traces."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout

from widgets import theme
from widgets.traces.controls import Choice, button
from widgets.traces.erp_plot import ErpPlot

if TYPE_CHECKING:
    from processing.analyses.erp.results import ErpPair, ErpResult

_HEADING = "Running ERP"


class ErpPanel(QFrame):
    method_chosen = Signal(str)

    def __init__(self, methods: Mapping[str, str]) -> None:
        """`methods` holds titles by name."""
        super().__init__()
        self.setObjectName("card")
        self.setMinimumWidth(250)
        self.plots: list[ErpPlot] = []
        self.heading = theme.plain_label(_HEADING, "heading", wrap=True)
        self.methods = Choice("The method of the running average", methods, None)
        self.methods.setMinimumWidth(100)
        self.methods.activated.connect(lambda: self.method_chosen.emit(self.methods.value))
        self.clear_button = button("Clear", "Starts the average afresh. The recording keeps all.")
        self.message = theme.plain_label(style="muted", wrap=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(12)
        self.warning = theme.plain_label(style="warning", wrap=True)
        self._plot_column = QVBoxLayout()
        row = QHBoxLayout()
        row.addWidget(self.methods, 1)
        row.addWidget(self.clear_button)
        column = QVBoxLayout(self)
        column.setContentsMargins(8, 8, 8, 6)
        column.addWidget(self.heading)
        column.addLayout(row)
        column.addWidget(self.message, 1)
        column.addLayout(self._plot_column, 1)
        column.addStretch()
        column.addWidget(self.warning)

    def show_method(self, name: str) -> None:
        self.methods.choose(name)

    def show_message(self, text: str) -> None:
        self.message.setText(text)
        self._show_pairs(())
        self._show_warnings(())
        self.heading.setText(_HEADING)

    def show_result(self, result: "ErpResult", all_pairs: int, *, simulated: bool) -> None:
        self._show_pairs(result.pairs)
        self._show_warnings(result.warnings)
        some = f", {len(result.pairs)} of {all_pairs} pairs" * (len(result.pairs) < all_pairs)
        self.heading.setText(_HEADING + " (simulated)" * simulated + some)

    def _show_pairs(self, pairs: Sequence["ErpPair"]) -> None:
        """On one scale, so that they can be compared."""
        while len(self.plots) > len(pairs):
            plot = self.plots.pop()
            plot.hide()
            plot.deleteLater()
        for pair in pairs[len(self.plots) :]:
            self.plots.append(ErpPlot(pair))
            self._plot_column.addWidget(self.plots[-1], 1)
        averages = [erp.average_uv for pair in pairs for erp in pair.sides.values()]
        reach_uv = max((float(np.abs(x).max()) for x in averages if x is not None), default=0.0) or 1.0
        for plot, pair in zip(self.plots, pairs, strict=True):
            plot.show_pair(pair, reach_uv)
        self.message.setVisible(not pairs)

    def _show_warnings(self, warnings: Sequence[str]) -> None:
        self.warning.setVisible(bool(warnings))
        self.warning.setText(f"{len(warnings)} warning{'s' * (len(warnings) > 1)}: point here to read")
        self.warning.setToolTip(theme.plain_tip("\n\n".join(warnings)))
