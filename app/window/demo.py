"""The demo: the simulated pair running, and a finished session ready to analyse."""

from app.commands.demo import SEED
from app.window.main_window import MainWindow
from processing.progress import Progress
from processing.session import Session


def start_demo(window: MainWindow) -> None:
    context, controls = window.context, window.devices.controls.values()
    if not all(control.is_off for control in controls):
        context.notify("Disconnect both amplifiers first: the demo takes their places.", "warning")
        return
    for control in controls:
        control.connect_once("sim")
    window.recording.card.subject.setText("simulated-demo")

    def show(session: Session) -> None:
        if context.document.session is None:
            context.document.open(session)
            window.notices.post(
                "Both amplifiers are simulated. Watch the contacts settle, press Record or run a protocol. "
                "A finished session is ready.",
                actions={"See its ERPs": lambda: window.show_step("Analysis")},
                key="ready",
            )

    context.jobs.start("Simulating a session", _simulate, show)


def _simulate(progress: Progress) -> Session:
    from app.simulation import simulate

    return simulate("auditory-erp", SEED, progress=progress)
