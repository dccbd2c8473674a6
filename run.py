"""Runs WetDry from a checkout, setting up what it needs the first time.

python run.py demo        try WetDry on a simulated subject
python run.py test        run the tests; further words go to pytest
python run.py COMMAND     any other wetdry command; with none, the window
"""

from __future__ import annotations  # So that an old Python gets as far as the message about it.

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# What Qt and PortAudio load on Debian and Ubuntu, and the package that has each.
LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libportaudio.so.2": "libportaudio2",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}


def main(words: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"WetDry needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    testing = words[:1] == ["test"]
    install_system_libraries()
    install_packages("dev" if testing else "")
    try:
        if testing:
            workers = str(min(4, os.cpu_count() or 1))
            return subprocess.call([PYTHON, "-m", "pytest", "-q", "-n", workers, *words[1:]], cwd=ROOT)
        return wait_through_interrupts(subprocess.Popen([PYTHON, "-P", "-m", "app", *words]))
    except KeyboardInterrupt:
        return 130


def wait_through_interrupts(process: subprocess.Popen[bytes]) -> int:
    """Ctrl+C reaches WetDry too, which may have a recording to save before it ends."""
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            continue


def install_packages(extra: str) -> None:
    """Does nothing if they were installed from the same lists before."""
    lists = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    wanted = hashlib.sha256(lists + os.fsencode(ROOT)).hexdigest()
    stamps = [ENVIRONMENT / f"installed-{name}" for name in dict.fromkeys([extra or "base", "base"])]
    if PYTHON.exists() and stamps[0].exists() and stamps[0].read_text() == wanted:
        return
    say("Installing WetDry's packages into .venv. This takes a minute or two, once.")
    if not PYTHON.exists() or subprocess.call([PYTHON, "-m", "pip", "-V"], stdout=subprocess.DEVNULL):
        make_environment()
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    project = f".[{extra}]" if extra else "."
    if subprocess.call([*pip, "-c", "constraints.txt", "-e", project], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The packages could not be installed: see above. Check the network, then run this again.")
    for stamp in stamps:
        stamp.write_text(wanted)


def make_environment() -> None:
    try:
        import ensurepip  # noqa: F401
    except ImportError:  # Debian and Ubuntu package it apart.
        apt_install([f"python3.{sys.version_info.minor}-venv"])
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")


def install_system_libraries() -> None:
    if sys.platform != "linux" or not shutil.which("apt-get"):
        return
    ldconfig = shutil.which("ldconfig") or "/sbin/ldconfig"
    known = subprocess.run([ldconfig, "-p"], capture_output=True, text=True, check=False).stdout
    if missing := [package for library, package in LIBRARIES.items() if library not in known]:
        apt_install(missing)


def apt_install(packages: list[str]) -> None:
    say(f"Installing system packages: {' '.join(packages)}")
    prefix = [] if os.geteuid() == 0 else ["sudo"]
    apt = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    try:
        subprocess.call([*apt, "update"], stdout=sys.stderr)  # One stale source need not stop the rest.
        subprocess.check_call(
            [*apt, "install", "-y", "--no-install-recommends", *packages], stdout=sys.stderr
        )
    except (OSError, subprocess.CalledProcessError):
        say(f"That failed, so parts may not work. As an administrator: apt-get install {' '.join(packages)}")


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
