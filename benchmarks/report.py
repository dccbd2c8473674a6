"""`wetdry report`, as a whole process, on simulated sessions."""

import statistics
import tempfile
from pathlib import Path

from app.simulation import simulate
from benchmarks.support.common import Row, is_quick, print_rows, run_python
from storage.session_writer import write_session

LIMIT_S = 10.0
SESSIONS = {
    "auditory-erp": "the paper's auditory session",
    "framework-battery": "the framework's whole battery",
}


def main() -> None:
    quick, rows = is_quick(__doc__), []
    with tempfile.TemporaryDirectory() as folder:
        for protocol, title in list(SESSIONS.items())[: 1 if quick else None]:
            source = Path(folder, f"{protocol}.h5")
            write_session(source, simulate(protocol, 1, {"tones": 30} if quick else None))
            for suffix in ("pdf", "html"):
                words = ("-m", "app", "report", source, "-o", source.with_suffix(f".{suffix}"), "--force")
                times_s = [run_python(*words).wall_s for _ in range(1 if quick else 3)]
                rows.append(
                    Row(f"{suffix.upper()} of {title}", statistics.median(times_s), "s", limit=LIMIT_S)
                )
    print_rows("A session's report", rows)


if __name__ == "__main__":
    main()
