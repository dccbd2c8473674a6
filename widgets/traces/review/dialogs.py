"""Asks for a block's label and for the offset between the systems."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from processing.errors import ParameterError
from processing.parameters import parameter
from processing.session import Span
from widgets.dialogs import FormDialog

_WEEK_S = 7 * 24 * 3600
_BLOCK_HINT = "Analyses find a block by its label. Choose one that they know, or type your own."
PROPOSAL_HINT = (
    "Marks each stretch in which a signal of the pairs passes one of these limits. It replaces the last "
    "proposal, but for the artifacts that you have moved or resized."
)
OFFSET_HINT = (
    "Dry time minus wet time at the same moment, each counted from its own first sample. A larger offset "
    "moves the wet traces to the right. Leave it empty to use what the recording itself shows."
)


@dataclass(frozen=True)
class Offset:
    offset_s: float | None = parameter(None, "Offset", unit="s", low=-_WEEK_S, high=_WEEK_S)


@dataclass(frozen=True)
class _Extent:
    span_s: tuple[float, float] = parameter((0.0, 1.0), "From, to", unit="s")
    frequency_hz: float | None = parameter(None, "Flicker", "For an SSVEP block.", unit="Hz", low=0.1)


class BlockDialog(FormDialog):
    """Its value is the block, whose times are those of the time axis."""

    def __init__(
        self,
        parent: QWidget,
        block: Span,
        methods: Mapping[str, tuple[str, ...]],
        limits_s: tuple[float, float],
    ) -> None:
        """`methods` holds the labels to offer, each with the method presets that suit it."""
        extent = _Extent((round(block.start_s, 3), round(block.stop_s, 3)), block.frequency_hz)
        super().__init__(parent, "Block", extent, _BLOCK_HINT)
        self._block, self._methods, self._limits_s = block, methods, limits_s
        self.label = QComboBox(editable=True)
        self.label.addItems(list(methods))
        self.label.setCurrentText(block.label)
        (rows,) = self.form.findChildren(QFormLayout)
        rows.insertRow(0, "Label", self.label)
        self.label.setFocus()

    def value(self) -> Span:
        block, extent, label = self._block, self.form.value(), self.label.currentText().strip()
        (start_s, stop_s), (first_s, last_s) = extent.span_s, self._limits_s
        if not label:
            raise ParameterError("Give the block a label.")
        if stop_s <= first_s or start_s >= last_s:
            raise ParameterError(
                f"The block must lie in the recording, from {first_s:z.1f} to {last_s:.1f} s."
            )
        return replace(
            block,
            start_s=max(start_s, first_s),
            stop_s=min(stop_s, last_s),
            label=label,
            methods=block.methods if label == block.label else self._methods.get(label, ()),
            frequency_hz=extent.frequency_hz,
        )
