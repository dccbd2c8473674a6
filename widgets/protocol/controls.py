"""Short ways to make the controls that these views repeat."""

from typing import TypeVar

from PySide6.QtWidgets import QComboBox, QFrame, QWidget

W = TypeVar("W", bound=QWidget)


class Card(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("card")


class NarrowCombo(QComboBox):
    """Takes the width that it is given, however long a device's name."""

    def __init__(self, name: str, *, editable: bool = False) -> None:
        super().__init__(editable=editable)
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)


def named(widget: W, name: str) -> W:
    """For screen readers."""
    widget.setAccessibleName(name)
    return widget
