"""What the window says and offers after something went wrong."""

import logging
import sys
from functools import partial
from pathlib import Path
from types import TracebackType

from app.logs import log_path
from app.recording.notices import Saved
from app.window.bench.recording import IN_PROGRESS
from app.window.context import Context
from processing.progress import Progress
from processing.status import RecordingState
from widgets.notices import NoticeBar

log = logging.getLogger(__name__)


def offer_recovery(context: Context, notices: NoticeBar) -> None:
    """Of a journal that waits, or a recording that outlived the last window."""
    from app.recording.recovery import unfinished

    def offer(paths: list[Path]) -> None:
        if paths:
            names = ", ".join(path.name for path in paths)
            actions = {"Recover": partial(_recover, context, paths)}
            subject = "A recording was" if len(paths) == 1 else f"{len(paths)} recordings were"
            notices.post(f"{subject} cut off, and can be recovered: {names}", "warning", actions, "recovery")

    last = Path(context.settings.get(IN_PROGRESS, ""))
    if last.is_file():
        context.settings.set(IN_PROGRESS, "")
        text = f"WetDry closed unexpectedly while recording. All that came before is saved in {last}"
        notices.post(text, "warning", {"Open": partial(context.open_requested.emit, last)})
    context.jobs.start("Looking for unfinished recordings", lambda _: unfinished(), offer)


def catch_faults(context: Context) -> None:
    """From now on an unexpected exception is logged and shown, and the window carries on."""

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        log.error("Unexpected fault", exc_info=(kind, error, trace))
        context.notify(fault_message(context, error), "error")

    sys.excepthook = report


def fault_message(context: Context, error: BaseException) -> str:
    if context.status.state is RecordingState.IDLE:
        data = f"No recording is affected: they are in {context.recordings_folder}."
    else:
        data = f"The recording goes on in a process of its own, and will be saved as {context.status.path}."
    return f"WetDry met an unexpected fault ({type(error).__name__}). {data} The log is {log_path()}."


def _recover(context: Context, paths: list[Path]) -> None:
    from app.recording.recovery import recover

    def work(path: Path, progress: Progress) -> Saved:
        return recover(path, progress=progress)

    def done(saved: Saved) -> None:
        if context.status.state is RecordingState.IDLE:  # Otherwise it names the next recording.
            context.settings.set(IN_PROGRESS, "")
        context.notify(" ".join([f"Recovered {saved.path}.", *saved.warnings]))
        context.open_requested.emit(saved.path)

    for path in paths:
        context.jobs.start("Recovering", partial(work, path), done, cancellable=False)
