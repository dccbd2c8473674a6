import json
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from app.cli import main

DATA = Path(__file__).parents[2] / "shared" / "data"

LOOPBACK_LSL = """\
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
Interfaces = {127.0.0.1}
[lab]
KnownPeers = {127.0.0.1}
SessionID = wetdry-tests
"""

os.environ["QT_QPA_PLATFORM"] = os.environ.get("WETDRY_TEST_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=30,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def lsl_on_loopback():
    """liblsl multicasts unless this file is there when it first loads."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "lsl_api.cfg"
        path.write_text(LOOPBACK_LSL)
        os.environ["LSLAPICFG"] = str(path)
        os.environ["WETDRY_HOME"] = folder
        yield path


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """No test sees the user's settings, or another test's."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("WETDRY_HOME", str(folder))
    return folder


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings, which are not ours to ship."""
    if not DATA.is_dir():
        pytest.skip("the public recordings are not beside the checkout")
    return DATA


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def wetdry(capsys):
    """Runs a command in this process."""

    def run(*words):
        capsys.readouterr()
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run
