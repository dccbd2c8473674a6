import pytest

from tests.app.recording.rig import Rig


@pytest.fixture
def rig(tmp_path):
    rig = Rig(tmp_path)
    yield rig
    rig.workers.held.clear()
    rig.ask("discard")
    rig.run(0.2)
