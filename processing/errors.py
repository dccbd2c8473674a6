"""Faults that a user can act on. A message says what happened and what to do next."""


class WetDryError(Exception):
    """Shown as it is, with no traceback."""


class ReadError(WetDryError):
    """A file is missing, damaged or not understood."""


class WriteError(WetDryError):
    """A file could not be written, or is in the way."""


class ParameterError(WetDryError):
    """A preset, a setting or a typed value is wrong."""


class AnalysisError(WetDryError):
    """The data cannot answer what was asked."""


class DeviceError(WetDryError):
    """An amplifier or an output cannot be reached, or has stopped."""


class Cancelled(Exception):
    """Raised by a progress callback to abandon the work."""
