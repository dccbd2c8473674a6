import signal
import subprocess
import sys
from pathlib import Path

import pytest

from storage.session_file import read_session
from storage.session_writer import write_session
from tests.formats.version_1 import SESSION

# In a process of its own, because the limit is the process's, and HDF5's way of failing is to crash.
SCRIPT = """
import resource, shutil, sys
from pathlib import Path
from processing.errors import WriteError
from storage.session_file import read_session, update_session
from storage.session_writer import write_session
from tests.formats.version_1 import SESSION

old = Path(shutil.copyfile(SESSION, Path(sys.argv[1]) / "old.h5"))
session, size, refused = read_session(old), old.stat().st_size, 0
for limit in range(0, size - 8000, 4001):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    try:
        write_session(old, session, force=True)
    except WriteError as error:
        refused += "too large" in str(error)
resource.setrlimit(resource.RLIMIT_FSIZE, (size + 100, resource.RLIM_INFINITY))
try:
    update_session(old, results={"long": "x" * 100_000})
except WriteError:
    refused += 1
print(refused, old.read_bytes() == SESSION.read_bytes())
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it limits the size of files, as only POSIX can")
def test_fault_5_a_disk_that_fills_at_any_point_of_saving_gives_an_error_and_changes_nothing(tmp_path):
    words = [sys.executable, "-B", "-c", SCRIPT, tmp_path]
    done = subprocess.run(words, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert (done.returncode, done.stderr, done.stdout) == (0, "", "12 True\n")
    assert [file.name for file in tmp_path.iterdir()] == ["old.h5"]


def test_ctrl_c_while_saving_leaves_no_file(tmp_path):
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            write_session(
                tmp_path / "x.h5",
                read_session(SESSION),
                progress=lambda _: signal.raise_signal(signal.SIGINT),
            )
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert not list(tmp_path.iterdir())
