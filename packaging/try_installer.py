"""Builds the installer, and tries it from install to uninstall in a fresh Wine prefix.

Screenshots go to build/windows/trial. The full-disk step mounts a small disk there, which needs root.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import build
import wine

TRIAL = build.WORK / "trial"
FOLDER = "C:\\WetDry"  # Wine ignores a /D= with a space in it.
NAME = "Zoë Жанна 被験者"
# So that the programs must run on the C++ runtime that they bring.
OWN_RUNTIME = "msvcp140,msvcp140_1,msvcp140_2,vcruntime140,vcruntime140_1=n"
RUNNING, NO_ROOM = 3, 4


class Trial:
    def __init__(self) -> None:
        shutil.rmtree(TRIAL, ignore_errors=True)
        self.windows = wine.Prefix(TRIAL / "prefix", build.WORK / "downloads")
        self.windows.environment["WINEDLLOVERRIDES"] += f";{OWN_RUNTIME}"
        self.installed = self.windows.folder / "drive_c" / "WetDry"
        self.user = self.windows.folder / "drive_c" / "users" / Path.home().name
        # Inside the program's folder: the worst place that a user could choose for recordings and settings.
        self.home = self.installed / "données Данные 数据"
        self.windows.environment["WETDRY_HOME"] = f"{FOLDER}\\{self.home.name}"
        self.kept: dict[Path, bytes] = {}

    def install(self) -> None:
        expect(self._setup() == 0 and (self.installed / "wetdry.exe").exists(), "it installs")
        expect(bool(list(self.user.rglob("WetDry.lnk"))), "the Start menu has an entry")
        licences = (self.installed / "THIRD-PARTY-LICENCES.txt").read_text(encoding="utf-8-sig")
        expect(all(name in licences for name in ("numpy", "PySide6", "LESSER")), "licences are there")
        expect(self._wetdry("--version").strip() == f"wetdry {build.VERSION}", "it tells its version")

    def self_test(self) -> None:
        print(self._wetdry("self-test"))

    def record_in_the_window(self) -> None:
        with self._window(f"{FOLDER}\\wetdry-window.exe", "demo"):
            time.sleep(25)  # for the contacts to settle, and the demo's session to be made
            screenshot("demo")
            press("ctrl+5", pause_s=8)
            screenshot("analysis")
            press("ctrl+d", pause_s=2)
            type_text(NAME)
            press("Return", "ctrl+r", pause_s=2)
            press("alt+a", pause_s=5)  # Record anyway
            screenshot("recording")
            expect(self._setup() == RUNNING, "it will not install over a running WetDry")
            expect("WetDry is running" in self._setup_log(), "and says why")
            press("ctrl+r")
            wait_for(lambda: list(self.home.glob(f"recordings/*{NAME}*.h5")), "a session under that name")
        session = next(self.home.glob("recordings/*.h5"))
        info = self._wetdry("info", f"{FOLDER}\\{self.home.name}\\recordings\\{session.name}", "--json")
        expect('"dry"' in info and '"wet"' in info, f"{session.name} opens, with both streams")
        logged = "".join(log.read_text(encoding="utf-8") for log in self.home.glob("logs/*.log"))
        expect(NAME in logged and "Traceback" not in logged, "the windowed program logs to a file")
        self.kept = {path: path.read_bytes() for path in (session, self.home / "settings.json")}

    def start_quickly(self) -> None:
        unfrozen = [wine.windows_path(build.unfrozen_python()), "-m", "app"]
        self.windows.environment["PYTHONPATH"] = wine.windows_path(build.ROOT)
        times_s: tuple[list[float], list[float]] = [], []
        for _ in range(4):
            for words, taken in zip(([f"{FOLDER}\\wetdry-window.exe"], unfrozen), times_s, strict=True):
                with self._window(*words) as seconds:
                    taken.append(seconds)
        frozen_s, unfrozen_s = (statistics.median(taken[1:]) for taken in times_s)
        expect(frozen_s <= 2 * unfrozen_s, f"it starts in {frozen_s:.1f} s; unfrozen, in {unfrozen_s:.1f} s")
        self.kept = {path: path.read_bytes() for path in self.kept}

    def refuse_a_full_disk(self) -> None:
        disk = self.windows.folder / "drive_c" / "small"
        disk.mkdir()
        if subprocess.call(["mount", "-t", "tmpfs", "-o", "size=40m", "small", disk]):
            print("  NOT TRIED: a full disk, since none could be mounted")
            return
        try:
            expect(self._setup("C:\\small\\WetDry") == NO_ROOM, "it will not install on a full disk")
            expect("MB free" in self._setup_log() and not any(disk.iterdir()), "says why, and leaves nothing")
        finally:
            self.windows.wait()
            subprocess.run(["umount", disk], check=True)

    def upgrade(self) -> None:
        outdated = self.installed / "wetdry-files" / "from-an-older-version.dll"
        outdated.touch()
        expect(self._setup() == 0 and not outdated.exists(), "it upgrades in place, leaving nothing outdated")
        expect(build.VERSION in self._wetdry("--version"), "and still runs")

    def uninstall(self) -> None:
        self.windows.run(f"{FOLDER}\\uninstall.exe", "/S")
        self.windows.wait()
        expect(list(self.installed.iterdir()) == [self.home], "it uninstalls")
        expect(not list(self.user.rglob("WetDry*.lnk")), "the Start menu is clear")
        expect(all(path.read_bytes() == was for path, was in self.kept.items()), "session and settings stay")

    def _setup(self, folder: str = FOLDER) -> int:
        return self.windows.run(build.INSTALLER, "/S", f"/D={folder}")[0]

    def _setup_log(self) -> str:
        return next(self.user.rglob("WetDry-setup.log")).read_text(encoding="utf-16")

    def _wetdry(self, *words: str) -> str:
        status, output = self.windows.run(f"{FOLDER}\\wetdry.exe", *words, timeout_s=300)
        if status:
            sys.exit(f"{output}\nFAILED: wetdry {words[0]}")
        return output

    @contextmanager
    def _window(self, *words: str) -> Iterator[float]:
        """Gives the seconds until it showed."""
        began = time.perf_counter()
        process = self.windows.start(*words)
        wait_for(find_window, "the window")
        yield time.perf_counter() - began
        time.sleep(1)
        press("ctrl+q")
        process.communicate(timeout=120)
        if process.returncode:
            sys.exit(f"FAILED: the window ended with status {process.returncode}")


def expect(holds: bool, what: str) -> None:
    if not holds:
        screenshot("failure")
        sys.exit(f"FAILED: {what}")
    print(f"  ok: {what}", flush=True)


def wait_for(ready: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + 120
    while not ready():
        if time.monotonic() > deadline:
            expect(False, f"waiting for {what}")
        time.sleep(0.05)


def xdotool(*words: str) -> str:
    environment = os.environ | {"LC_ALL": "C.UTF-8"}
    return subprocess.run(["xdotool", *words], capture_output=True, text=True, env=environment).stdout.strip()


def find_window() -> str:
    return xdotool("search", "--onlyvisible", "--name", "WetDry$")


def press(*keys: str, pause_s: float = 0.5) -> None:
    for key in keys:
        xdotool("key", key)
        time.sleep(pause_s)


def type_text(text: str) -> None:
    """By way of the clipboard, since the keyboard has no such letters."""
    subprocess.run(["xclip", "-selection", "clipboard"], input=text.encode(), check=True)
    time.sleep(2)
    press("ctrl+a", "ctrl+v")


def screenshot(name: str) -> None:
    subprocess.run(["import", "-window", "root", TRIAL / f"{name}.png"], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-build", action="store_true", help="try the installer that is in dist")
    arguments = parser.parse_args()
    wine.need_tools_and_screen()
    if not arguments.no_build:
        build.build()
    manager = subprocess.Popen(["openbox"], stderr=subprocess.DEVNULL)  # Or no window gets the keys.
    trial = Trial()
    try:
        for step in (
            trial.install,
            trial.self_test,
            trial.record_in_the_window,
            trial.start_quickly,
            trial.refuse_a_full_disk,
            trial.upgrade,
            trial.uninstall,
        ):
            print(step.__name__.replace("_", " ").capitalize(), flush=True)
            step()
    finally:
        trial.windows.end()
        manager.terminate()
    print(f"All passed. The screenshots are in {TRIAL}.")


if __name__ == "__main__":
    main()
