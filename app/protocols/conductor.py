"""A protocol's run, from Start to the end of its recording, in the window's process."""

from dataclasses import replace

from PySide6.QtCore import QObject, QTimer, Signal

from app.protocols.outputs import Equipment
from app.protocols.presenter import Finished, Presenter, Ready
from app.recording.notices import Failed
from app.window.context import Context
from app.window.tabs.running_erp import RunningErp
from devices.driver import host_clock
from processing.channels.signals import Signal as EegSignal
from processing.errors import WetDryError
from processing.protocols.cursor import WINDOW_S, MuSteering, cursor_signals, mu_power
from processing.protocols.labels import activity_event
from processing.protocols.plan import CursorSource, Plan
from processing.protocols.protocol import Protocol
from processing.protocols.run_status import Outcome, Phase, RunStatus
from processing.session import ProtocolRun, Span, SpanKind
from processing.status import DeviceState, RecorderStatus, RecordingState

POLL_MS = 50
UNLOCKED = (
    "This screen does not report its refreshes, so frames are timed by the clock. Flicker may be uneven, "
    "and a flash off by a frame or more. Turn on vertical sync, and run the timing check."
)


class Conductor(QObject):
    """It stops the recording at the end only if it also asked for it."""

    waiting = Signal(str)
    """What for, before the first block."""
    progressed = Signal(object)
    ended = Signal(str)
    """How it went, in a sentence."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.presenter: Presenter | None = None
        self.status: RunStatus | None = None
        self.plan = Plan(())
        self._runs: list[ProtocolRun] = []
        self._recording = ""
        self._ready: Ready | None = None
        self._begun = self._aborted = self._owns_recording = False
        self._headset_lifted = False
        self._streaming: set[str] = set()
        self._steering = MuSteering()
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._poll)

    def start(self, protocol: Protocol, seed: int, equipment: Equipment) -> None:
        self.plan, self._title, self._equipment = protocol.plan(seed), protocol.title, equipment
        self._run = ProtocolRun(protocol.name, seed, protocol.parameters, complete=False)
        self.status = self._ready = None
        self._begun = self._aborted = self._owns_recording = False
        self._steering = MuSteering()
        self.presenter = Presenter(protocol, seed, equipment, self._context.recorder)
        self._timer.start()
        self.waiting.emit("Opening the screen and the outputs…")

    def ask(self, command: str, **arguments: object) -> None:
        if self.presenter and (self._begun or command == "abort"):
            self._aborted |= command == "abort"
            self.presenter.ask(command, **arguments)

    def shut_down(self) -> None:
        if self.presenter:
            self.presenter.close()
            self._poll()

    def _poll(self) -> None:
        for report in self.presenter.poll() if self.presenter else ():
            if isinstance(report, Ready):
                if not self._aborted:
                    self._ask_for_recording(report)
            elif isinstance(report, RunStatus):
                self.status = report
                self._expect_lifted_headset(
                    self.plan.blocks[report.index].waits_for_placement and not report.begun
                )
                self._note_run(replace(self._run, dropped_frames=report.dropped_frames))
                self.progressed.emit(report)
            elif not isinstance(report, Span):
                self._end(report)
            elif report.kind is SpanKind.ARTIFACT and (live := RunningErp.of(self._context).live):
                live.add_span(report)  # It leaves out the trials that the stored session's ERP will.
        if self.presenter and self._ready:
            self._follow(self._context.status)

    def _ask_for_recording(self, ready: Ready) -> None:
        self._ready, context = ready, self._context
        context.recorder.tell(activity_event(host_clock()))  # A simulated subject's own tones stop.
        if ready.frames_locked is False and not all(info.simulated for info in context.live_infos.values()):
            context.notify(UNLOCKED, "warning")
        if context.status.state is not RecordingState.RECORDING:
            self._owns_recording = True
            self.waiting.emit("Waiting for the recording to start. Answer the notice above, or abort.")
            context.start_recording()

    def _follow(self, recorder: RecorderStatus) -> None:
        recording = recorder.state is RecordingState.RECORDING
        if not self._begun:
            if recording and not self._aborted:
                self._begin(recorder)
        elif not recording or recorder.path != self._recording:
            self.ask("abort")
        elif self.status:
            self._pause_for_lost_amplifiers(recorder)
            source = self.plan.blocks[self.status.index].cursor
            if source and self.status.phase in (Phase.INSTRUCTING, Phase.RUNNING):
                self._steer(source, resting=not self.status.scene.side)

    def _begin(self, recorder: RecorderStatus) -> None:
        assert self._ready
        if recorder.path != self._recording:
            self._recording, self._runs = recorder.path, []
        self._streaming = {slot for slot, device in recorder.devices.items() if device.info}
        presentation = {
            "sound": self._equipment.sound,
            "triggers": self._equipment.triggers,
            "refresh_hz": self._ready.refresh_hz,
            "frames_locked": self._ready.frames_locked,
        }
        self._runs.append(self._run)
        self._begun = True
        self._note_run(replace(self._run, parameters=self._run.parameters | {"presentation": presentation}))
        self.ask("begin")

    def _pause_for_lost_amplifiers(self, recorder: RecorderStatus) -> None:
        """Once for each loss, so that the operator can go on with the other."""
        streaming = {slot for slot, x in recorder.devices.items() if x.state is DeviceState.STREAMING}
        for slot in self._streaming - streaming:
            self.ask(
                "pause", problem=f"The {slot} amplifier sends no data. Wait for it, or resume without it."
            )
        self._streaming = streaming

    def _expect_lifted_headset(self, lifted: bool) -> None:
        if lifted != self._headset_lifted:
            self._headset_lifted = lifted
            self._context.recorder.expect_lifted_headset(lifted)

    def _steer(self, source: CursorSource, *, resting: bool) -> None:
        try:
            left, right = map(self._mu_power, cursor_signals(source, self._context.live_infos))
        except WetDryError as error:
            self.ask("pause", problem=str(error))
        else:
            self.ask("steer", speed=self._steering.speed(left, right, resting=resting))

    def _mu_power(self, signal: EegSignal) -> float:
        """0 until there are samples enough."""
        ring, count = self._context.recorder.ring(signal.stream.name), round(WINDOW_S * signal.stream.rate_hz)
        if not ring or ring.written < count or ring.info.labels != signal.stream.labels:
            return 0.0
        _, samples, _ = ring.read(ring.written - count)
        return mu_power(samples[:, signal.columns].astype(float) @ signal.weights, signal.stream.rate_hz)

    def _note_run(self, run: ProtocolRun) -> None:
        if run != self._run:
            self._run = self._runs[-1] = run
            self._context.recorder.note(protocol_runs=self._runs)

    def _end(self, report: Finished | Failed) -> None:
        self._timer.stop()
        self.presenter = None
        self._expect_lifted_headset(False)
        if self._owns_recording and not self._begun:
            self._context.record_withdrawn.emit()
        if isinstance(report, Failed):
            if report.message:
                self._context.notify(report.message, "error")
            self.ended.emit("")
            return
        status = report.status
        self._note_run(replace(self._run, complete=status.complete, dropped_frames=status.dropped_frames))
        if self._owns_recording and self._context.status.state is RecordingState.RECORDING:
            self._context.stop_recording()
        done = f"{status.outcomes.count(Outcome.COMPLETE)} of {len(status.outcomes)} blocks complete"
        dropped = f" Dropped frames: {status.dropped_frames}." if status.dropped_frames else ""
        self.ended.emit(f"{self._title} has ended: {done}.{dropped}")
