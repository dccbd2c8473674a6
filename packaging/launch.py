"""The entry point of both frozen programs."""

import multiprocessing
import sys

if __name__ == "__main__":
    multiprocessing.freeze_support()  # The recorder's process is this same program, and turns off here.
    from app.cli import main

    sys.exit(main())
