"""The operator's screen while a protocol runs."""

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QAbstractItemView,
    QGridLayout,
    QHBoxLayout,
    QListWidget,
    QProgressBar,
    QStackedWidget,
    QWidget,
)

from processing.protocols.labels import LEFT, RIGHT
from processing.protocols.plan import Block, Plan, Scene
from processing.protocols.run_status import Outcome, Phase, RunStatus, minutes_text
from widgets import theme
from widgets.protocol import controls
from widgets.protocol.scene import SceneView

SIDE_WIDTH = 256
CONFIRM_MS = 3000
_SIGNS = {Outcome.TO_COME: "○", Outcome.COMPLETE: "✓", Outcome.SKIPPED: "–", Outcome.INCOMPLETE: "✕"}
_PLACE = "Lift the headset and put it back. Press Space the moment that it touches."


class OperatorPanel(QWidget):
    commanded = Signal(str)
    """pause, resume, repeat, skip, abort or place."""
    key_pressed = Signal(str)
    """The side of an arrow key."""

    def __init__(self) -> None:
        super().__init__()
        self._plan = Plan(())
        self._paused = False
        self.heading = theme.plain_label(style="large")
        self.time_left = theme.plain_label(style="large")
        self.total_left = theme.plain_label(style="muted")
        self.phase = theme.plain_label(style="muted")
        self.instruction = theme.plain_label(wrap=True)
        self.instruction.setStyleSheet("font-size: 12pt")
        self.problem = theme.plain_label(style="error", wrap=True)
        self.tally = theme.plain_label(style="muted")
        self.bar = QProgressBar(maximum=1000, textVisible=False)
        self.bar.setMaximumHeight(8)
        self.place = theme.primary(theme.button("Headset placed", "Space"))
        self.pause = theme.button("Pause", "Esc pauses and F5 resumes. The recording goes on.")
        self.repeat = theme.button("Repeat", "Marks this block incomplete and starts it again (F6)")
        self.skip = theme.button("Skip", "Goes on to the next block (F7)")
        self.abort = theme.button("Abort", "Ends the protocol (F8, twice). All that was recorded is kept.")
        self.blocks = controls.named(QListWidget(), "Blocks")
        self.blocks.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.mirror = SceneView()
        self.mirror.setFixedSize(QSize(SIDE_WIDTH, SIDE_WIDTH * 10 // 16))
        self._large_mirror = SceneView()
        self._main = QStackedWidget()
        self._main.addWidget(self._large_mirror)
        self._doubt = QTimer(self, singleShot=True, interval=CONFIRM_MS)
        self._keys = {side: QShortcut(QKeySequence(side.title()), self) for side in (LEFT, RIGHT)}
        self._lay_out()
        self._wire()

    def show_plan(self, title: str, plan: Plan) -> None:
        self._plan, self._paused = plan, False
        self.heading.setText(title)
        self.time_left.setText(minutes_text(plan.duration_s))
        for label in (self.phase, self.total_left, self.tally):
            label.clear()
        self.bar.setValue(0)
        self._mirror(Scene())
        self.blocks.clear()
        self.blocks.addItems([_entry(block, _SIGNS[Outcome.TO_COME]) for block in plan.blocks])
        self.problem.hide()
        self.place.hide()
        for button in (self.pause, self.repeat, self.skip):
            button.setEnabled(False)

    def show_status(self, status: RunStatus) -> None:
        block, live = self._plan.blocks[status.index], status.phase is not Phase.ENDED
        self._paused = status.phase is Phase.PAUSED
        to_place = block.waits_for_placement and not status.begun and live and not self._paused
        self.heading.setText(block.title)
        self.phase.setText(f"Block {status.index + 1} of {len(status.outcomes)}  ·  {status.phase}")
        self.time_left.setText(minutes_text(status.block_left_s))
        self.total_left.setText(f"{minutes_text(status.total_left_s)} left in all")
        self.bar.setValue(round(self.bar.maximum() * (1 - status.block_left_s / block.duration_s)))
        self.instruction.setText(_PLACE if to_place else f"“{block.instruction}”")
        self.problem.setText(f"✕  {status.problem} The recording goes on.")
        self.problem.setVisible(bool(status.problem))
        self.tally.setText(_tally(block, status))
        self._mirror(status.scene)
        self.place.setVisible(to_place)
        self.pause.setText("Resume" if self._paused else "Pause")
        theme.restyle(self.pause, look="primary" if self._paused else "")
        self.pause.setEnabled(live)
        self.skip.setEnabled(live)
        self.repeat.setEnabled(status.begun)
        for key in self._keys.values():
            key.setEnabled(block.takes_keys)
        self._show_blocks(status)

    def show_results(self, view: QWidget | None, *, mirrored: bool) -> None:
        """Live results take the place of the subject's screen, which may then be `mirrored` small."""
        if view and self._main.indexOf(view) < 0:
            self._main.addWidget(view)
        self._main.setCurrentWidget(view or self._large_mirror)
        self.mirror.setVisible(mirrored and view is not None)

    def _mirror(self, scene: Scene) -> None:
        self.mirror.show_scene(scene)
        self._large_mirror.show_scene(scene)

    def _show_blocks(self, status: RunStatus) -> None:
        for index, (block, outcome) in enumerate(zip(self._plan.blocks, status.outcomes, strict=True)):
            item, current = self.blocks.item(index), index == status.index and not outcome
            if (text := _entry(block, "▶" if current else _SIGNS[outcome])) != item.text():
                font = item.font()
                font.setBold(current)
                item.setFont(font)
                item.setText(text)
                item.setToolTip(outcome)
                self.blocks.scrollToItem(item)

    def _confirm_abort(self) -> None:
        """A second click, since a dialog would block Stop."""
        if self._doubt.isActive() or not self.skip.isEnabled():
            self.commanded.emit("abort")
        else:
            self.abort.setText("Again to abort")
            self._doubt.start()

    def _wire(self) -> None:
        def command(name: str) -> None:
            self.commanded.emit(name)

        self.place.clicked.connect(lambda: command("place"))
        self.pause.clicked.connect(lambda: command("resume" if self._paused else "pause"))
        self.repeat.clicked.connect(lambda: command("repeat"))
        self.skip.clicked.connect(lambda: command("skip"))
        self.abort.clicked.connect(self._confirm_abort)
        self._doubt.timeout.connect(lambda: self.abort.setText("Abort"))
        # Space never presses a focused button here: a stray one must not skip a block.
        for key, name in (("Space", "place"), ("Esc", "pause"), ("F5", "resume")):
            QShortcut(QKeySequence(key), self).activated.connect(lambda name=name: command(name))
        for side, shortcut in self._keys.items():
            shortcut.setAutoRepeat(False)
            shortcut.activated.connect(lambda side=side: self.key_pressed.emit(side))
        for key, button in (("F6", self.repeat), ("F7", self.skip), ("F8", self.abort)):
            QShortcut(QKeySequence(key), self, button.click).setAutoRepeat(False)

    def _lay_out(self) -> None:
        buttons = QHBoxLayout()
        # The one that comes and goes is last, so that no other moves under the pointer.
        for button in (self.pause, self.repeat, self.skip, self.abort, self.place):
            button.setMinimumSize(96, 34)
            buttons.addWidget(button)
        buttons.addStretch()
        buttons.addWidget(self.tally)
        card = controls.Card()
        top, right = QGridLayout(card), Qt.AlignmentFlag.AlignRight
        top.setContentsMargins(14, 10, 14, 12)
        top.addWidget(self.phase, 0, 0)
        top.addWidget(self.total_left, 0, 1, right)
        top.addWidget(self.heading, 1, 0)
        top.addWidget(self.time_left, 1, 1, right)
        for row, widget in enumerate((self.bar, self.instruction, self.problem), 2):
            top.addWidget(widget, row, 0, 1, 2)
        top.addLayout(buttons, 5, 0, 1, 2)
        self.blocks.setSpacing(2)
        self.blocks.setFixedWidth(SIDE_WIDTH)
        layout = QGridLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        layout.addWidget(card, 0, 0, 1, 2)
        layout.addWidget(self.mirror, 1, 0)
        layout.addWidget(self.blocks, 2, 0)
        layout.addWidget(self._main, 1, 1, 2, 1)
        layout.setRowStretch(2, 1)
        layout.setColumnStretch(1, 1)


def _entry(block: Block, sign: str) -> str:
    return f"{sign}  {block.title}  ({minutes_text(block.duration_s)})"


def _tally(block: Block, status: RunStatus) -> str:
    planned = sum(1 for stimulus in block.stimuli if stimulus.label and (stimulus.tone or stimulus.scene))
    parts = [f"{status.presented} of {planned} stimuli"] if planned else []
    if block.cursor:
        parts.append(f"{status.hits} hit, {status.misses} missed")
    if block.animated:
        parts.append(f"dropped frames: {status.dropped_frames}")
    return "  ·  ".join(parts)
