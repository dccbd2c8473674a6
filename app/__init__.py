"""Wiring: the command line, the window, the recorder, protocols and reports."""

import os

# Before numpy loads. These threads spin while they wait, which is ruinous beside a recorder on two cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
