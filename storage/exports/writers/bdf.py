"""BDF+, which is EDF+ with 24 bits."""

from storage.exports.recording import Recording
from storage.exports.staging import Staging
from storage.exports.writers import edf


def write(recording: Recording, staging: Staging) -> list[str]:
    return edf.write(recording, staging, bits=24)
