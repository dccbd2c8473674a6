"""The Protocol tab: choose a protocol, check the equipment, and be led through it."""

import secrets
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtGui import QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QStackedWidget

from app.folders import settings_folder
from app.protocols.checks import Findings, check
from app.protocols.conductor import Conductor
from app.protocols.equipment_control import EquipmentControl
from app.protocols.library import FAMILY, load_protocol, save_protocol, usable_protocols
from app.recording.notices import Notice, Saved
from app.window.context import Context
from app.window.tabs.running_erp import RunningErp, RunningErpView
from devices.driver import host_clock
from processing.errors import WetDryError
from processing.protocols.plan import Plan
from processing.protocols.protocol import MAX_SEED
from processing.protocols.run_status import RunStatus
from processing.protocols.tone import CHIME_TONE
from processing.session import SetupTime
from processing.status import SLOTS, RecorderStatus, RecordingState
from widgets.file_dialogs import ask_for_file, ask_where_to_save
from widgets.protocol.operator_panel import OperatorPanel
from widgets.protocol.start_page import StartPage
from widgets.protocol.stopwatch_card import StopwatchCard

LAST_PROTOCOL = "protocol"
LIVE_METHOD = "auditory-erp"
_FILES = "Protocols (*.toml)"


class ProtocolTab(QStackedWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.conductor = Conductor(context)
        self.equipment = EquipmentControl(context)
        self.stopwatch = StopwatchCard(host_clock)
        self.page = StartPage(self.equipment.card, self.stopwatch)
        self.operator = OperatorPanel()
        self._erp_view: RunningErpView | None = None
        self._plan: Plan | None = None
        self._plan_problem = self._run_problem = ""
        self._stored_times: tuple[SetupTime, ...] = ()
        self._equipment_listed = self._recording = False
        self.addWidget(self.page)
        self.addWidget(self.operator)
        self._list_protocols()
        self._wire()
        self._plan_again()
        self._follow_recorder(context.status)

    @property
    def running(self) -> bool:
        return self.conductor.presenter is not None

    def start(self) -> None:
        self._plan_again()
        if self.page.start_button.isEnabled() and self._plan and not self.running:
            protocol, equipment = self.page.chooser.protocol(), self.equipment.equipment
            if not any(block.audible for block in self._plan.blocks):
                equipment = replace(equipment, sound="")
            erp = RunningErp.of(self._context)
            if self._plan.tones and erp.method_name != LIVE_METHOD:
                erp.use(LIVE_METHOD)
            self.stopwatch.stop()
            self._context.settings.set(LAST_PROTOCOL, protocol.name)
            self.conductor.start(protocol, secrets.randbelow(MAX_SEED), equipment)
            self.operator.show_plan(protocol.title, self.conductor.plan)
            self._show_erp(False)
            self.setCurrentWidget(self.operator)

    def open_protocol(self, path: Path) -> None:
        try:
            self.page.chooser.offer(load_protocol(str(path)), choose=True)
        except WetDryError as error:
            self._context.notify(str(error), "error")

    def shut_down(self) -> None:
        self.conductor.shut_down()

    def showEvent(self, event: QShowEvent) -> None:
        if not self._equipment_listed:
            self._equipment_listed = True
            self.equipment.find()

    def _list_protocols(self) -> None:
        protocols, problems = usable_protocols()
        last = self._context.settings.get(LAST_PROTOCOL, "")
        for protocol in protocols:
            self.page.chooser.offer(protocol, choose=protocol.name == last)
        if problems:
            self._context.notify(f"Left out of the protocols: {' '.join(problems)}", "warning")

    def _wire(self) -> None:
        chooser, conductor = self.page.chooser, self.conductor
        chooser.changed.connect(self._plan_again)
        chooser.open_button.clicked.connect(self._ask_to_open)
        chooser.save_button.clicked.connect(self._ask_to_save)
        self.page.start_button.clicked.connect(self.start)
        QShortcut(QKeySequence("F5"), self.page).activated.connect(self.start)
        self.equipment.changed.connect(self._check)
        self.equipment.card.tone_button.clicked.connect(self._test_tone)
        self.stopwatch.changed.connect(self._store_setup_times)
        self.operator.commanded.connect(conductor.ask)
        self.operator.key_pressed.connect(lambda side: conductor.ask("press", side=side, time_s=host_clock()))
        conductor.waiting.connect(self.operator.instruction.setText)
        conductor.progressed.connect(self._show_run)
        conductor.ended.connect(self._show_end)
        self._context.status_changed.connect(self._follow_recorder)
        self._context.recorder_notice.connect(self._hear)

    def _plan_again(self) -> None:
        try:
            self._plan, self._plan_problem = self.page.chooser.protocol().plan(0), ""
            self.page.chooser.show_plan(self._plan)
        except WetDryError as error:
            self._plan, self._plan_problem = None, str(error)
        self._check()

    def _check(self) -> None:
        control, status = self.equipment, self._context.status
        findings = Findings([self._plan_problem])
        if self._plan:
            findings = check(self._plan, control.equipment, control.room, status)
        free = not control.busy and status.state is not RecordingState.SAVING
        self.page.show_findings(findings.obstacles, findings.cautions, free=free, recording=self._recording)

    def _follow_recorder(self, status: RecorderStatus) -> None:
        was_recording, self._recording = self._recording, status.state is RecordingState.RECORDING
        if self._recording and not was_recording:
            self._store_setup_times()
        for button in (self.page.chooser.open_button, self.page.chooser.save_button):
            button.setEnabled(not self._recording)  # Their dialogs would block Stop.
        channels = [channel for info in self._context.live_infos.values() for channel in info.channels]
        self.stopwatch.offer({slot: [c.label for c in channels if c.kind == slot] for slot in SLOTS})
        if self.page.isVisible():
            self._check()

    def _store_setup_times(self) -> None:
        if self._recording:
            self._stored_times = self.stopwatch.times
            self._context.recorder.note(setup_times=self._stored_times)

    def _hear(self, notice: Notice) -> None:
        if isinstance(notice, Saved) and self.stopwatch.times == self._stored_times:
            self.stopwatch.clear()  # Or the next subject would get this one's times.

    def _test_tone(self) -> None:
        self._plan_again()
        self.equipment.test_tone(next(iter(self._plan.tones if self._plan else ()), CHIME_TONE))

    def _show_run(self, status: RunStatus) -> None:
        if status.problem and status.problem != self._run_problem and not self.isVisible():
            self._context.notify(f"The protocol is paused. {status.problem}", "error")
        self._run_problem = status.problem
        self.operator.show_status(status)
        self._show_erp(LIVE_METHOD in self.conductor.plan.blocks[status.index].methods)

    def _show_erp(self, wanted: bool) -> None:
        if wanted and not self._erp_view:
            self._erp_view = RunningErpView(self._context)
        out_of_sight = bool(self.equipment.card.monitor.chosen)
        self.operator.show_results(self._erp_view if wanted else None, mirrored=out_of_sight)

    def _show_end(self, summary: str) -> None:
        self.setCurrentWidget(self.page)
        if summary:
            self._context.notify(summary)

    def _ask_to_open(self) -> None:
        if path := ask_for_file(self, "Open a protocol", settings_folder() / FAMILY, _FILES):
            self.open_protocol(path)

    def _ask_to_save(self) -> None:
        folder = settings_folder() / FAMILY
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
        try:
            protocol = self.page.chooser.protocol()
            if path := ask_where_to_save(
                self, "Save the protocol", folder / f"my-{protocol.name}.toml", _FILES
            ):
                save_protocol(path, protocol, force=True)
                self.open_protocol(path)
        except WetDryError as error:
            self._context.notify(str(error), "error")
