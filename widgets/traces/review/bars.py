"""The rows of buttons and text above and below the Review tab's traces."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QUndoStack
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QSizePolicy, QWidget

from processing.alignment import Alignment, Basis
from processing.display.marks import Marks, Shade, covered_s
from processing.session import SpanKind
from widgets import theme
from widgets.traces.controls import Choice, button

_BASES = {
    Basis.TRIGGERS: "Aligned by {matched} shared triggers",
    Basis.CROSS_CORRELATION: "Aligned by time stamps and the signals",
    Basis.TIMESTAMPS: "Aligned by time stamps alone",
    Basis.MANUAL: "Aligned by hand",
    Basis.SAME_CLOCK: "Both streams are on one clock",
    Basis.NONE: "Not aligned: each recording is drawn from its own start",
}


class EditBar(QWidget):
    def __init__(self, edits: QUndoStack) -> None:
        super().__init__()
        kinds = {SpanKind.ARTIFACT: "Drag marks an artifact", SpanKind.BLOCK: "Drag marks a block"}
        self.drawing = Choice("What a drag across the traces marks", kinds, None, "A or B")
        self.propose = button("Propose artifacts…", "Finds large or noisy stretches, for you to check")
        self.delete = button("Delete", "Deletes the selected artifact or block (Del)")
        self.undo, self.redo = button("Undo"), button("Redo")
        self.blind = QCheckBox("Blind")
        self.blind.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.blind.setToolTip("Shuffles the rows and hides which system each is from")
        self.summary = theme.plain_label(style="muted")
        self.summary.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        row = _row(self)
        for widget in (self.drawing, self.propose, self.delete, self.undo, self.redo, self.blind):
            if widget in (self.undo, self.blind):
                row.addSpacing(10)
            row.addWidget(widget)
        row.addWidget(self.summary, 1)
        self.undo.clicked.connect(edits.undo)
        self.redo.clicked.connect(edits.redo)
        self.undo.setEnabled(edits.canUndo())
        self.redo.setEnabled(edits.canRedo())
        edits.canUndoChanged.connect(self.undo.setEnabled)
        edits.canRedoChanged.connect(self.redo.setEnabled)
        edits.undoTextChanged.connect(self._name_undo)
        edits.redoTextChanged.connect(self._name_redo)

    def show_summary(self, marks: Marks, limits_s: tuple[float, float], bad_channels: int) -> None:
        artifacts = [band for band in marks.bands if band.shade is Shade.ARTIFACT]
        share = 100 * covered_s(artifacts) / (limits_s[1] - limits_s[0])
        parts = [f"{_counted(len(artifacts), 'artifact')}, {share:.1f} % of the time"] if artifacts else []
        parts += [_counted(bad_channels, "bad channel")] if bad_channels else []
        self.summary.setText("; ".join(parts) or "Click a channel's name to mark it bad")

    def _name_undo(self, step: str) -> None:
        self.undo.setToolTip(f"Undo {step} (Ctrl+Z)")

    def _name_redo(self, step: str) -> None:
        self.redo.setToolTip(f"Redo {step} (Ctrl+Y)")


class AlignmentBar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.offset = button("Set offset…", "Lines the two systems up by hand")
        self.alignment = theme.plain_label()
        self.alignment.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        row = _row(self)
        row.addWidget(self.offset)
        row.addWidget(self.alignment, 1)

    def show_alignment(self, alignment: Alignment | None) -> None:
        self.setVisible(alignment is not None)
        warnings = alignment.warnings if alignment else ()
        self.alignment.setText(alignment_text(alignment) if alignment else "")
        self.alignment.setToolTip(theme.plain_tip("\n\n".join(warnings)))
        theme.restyle(self.alignment, look="warning" if warnings else "muted")


def alignment_text(alignment: Alignment) -> str:
    text = _BASES[alignment.basis].format(matched=alignment.matched)
    if alignment.basis in (Basis.SAME_CLOCK, Basis.NONE):
        return text
    text += f": offset {alignment.offset_s:z.4f} s, drift {alignment.drift_ppm:z.0f} ppm"
    return text if alignment.residual_ms is None else f"{text}, residual {alignment.residual_ms:.1f} ms"


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


def _row(owner: QWidget) -> QHBoxLayout:
    row = QHBoxLayout(owner)
    row.setContentsMargins(0, 0, 0, 0)
    return row
