"""The Analysis tab's controls: which method, on which pairs, with which parameters."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QScrollArea,
    QVBoxLayout,
)

from processing.channels.pairs import Pair
from widgets import theme
from widgets.parameter_form import ParameterForm

WIDTH = 300
_MOST_NAMES = 4


class MethodPanel(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setFixedWidth(WIDTH)
        self.methods = QComboBox(maxVisibleItems=40)
        self.methods.setAccessibleName("Method")
        self.methods.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.summary = theme.plain_label(style="muted", wrap=True)
        self._pairs = theme.plain_label(wrap=True)
        self.pairs_button = theme.button("Pairs…", "Which dry signal is compared with which wet one")
        self.form = ParameterForm()
        self.form.setAutoFillBackground(False)
        scroll = theme.named(QScrollArea(widgetResizable=True), "clear")
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setWidget(self.form)
        self.reset = theme.button("Reset", "Back to the method's own parameters")
        self.save_method = theme.button("Save method…", "Keeps these parameters as a preset of the lab's")
        self.save_table = theme.button("Save table…", "The numbers, as CSV")
        self.save_result = theme.button("Keep in session", "Stores the result with its parameters")
        self.save_figure = theme.primary(theme.button("Save figure…", "PNG, SVG or PDF, for print"))
        self.report = theme.button("Report…", "The validation report of this session (Ctrl+P)")
        pairs = QHBoxLayout()
        pairs.addWidget(self._pairs, 1)
        pairs.addWidget(self.pairs_button)
        buttons = QGridLayout()
        order = (
            self.reset,
            self.save_method,
            self.save_table,
            self.save_result,
            self.save_figure,
            self.report,
        )
        for index, button in enumerate(order):
            buttons.addWidget(button, *divmod(index, 2))
        layout = QVBoxLayout(self)
        layout.addWidget(self.methods)
        layout.addWidget(self.summary)
        layout.addLayout(pairs)
        layout.addWidget(scroll, 1)
        layout.addLayout(buttons)

    def show_methods(self, groups: Mapping[str, Mapping[str, str]], chosen: str) -> None:
        """Each group has a heading, and a title for each key."""
        self.methods.clear()
        for heading, titles in groups.items():
            if titles:
                self.methods.addItem(heading)
                self.methods.model().item(self.methods.count() - 1).setEnabled(False)  # type: ignore[attr-defined]
            for key, title in titles.items():
                self.methods.addItem(f"  {title}", key)
        self.methods.setCurrentIndex(self.methods.findData(chosen))

    def show_pairs(self, pairs: Sequence[Pair]) -> None:
        names = ", ".join(pair.name[:24] for pair in pairs[:_MOST_NAMES])
        more = len(pairs) - _MOST_NAMES
        self._pairs.setText(f"{names} and {more} more" if more > 0 else names)
        for widget in (self._pairs, self.pairs_button):  # Some analyses take no pairs.
            widget.setVisible(bool(pairs))

    def allow_saving(self, allowed: bool) -> None:
        for button in (self.save_figure, self.save_table, self.save_result):
            button.setEnabled(allowed)
