"""Builds dist/WetDry-VERSION-setup.exe: natively on Windows, or for testing on Debian under Wine.

With WETDRY_CERTIFICATE (a .pfx file) and WETDRY_CERTIFICATE_PASSWORD set, Windows builds are signed.
"""

import os
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

import wine

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from processing import VERSION  # noqa: E402

WORK = ROOT / "build" / "windows"
BUNDLE = WORK / "frozen" / "WetDry"
INSTALLER = ROOT / "dist" / f"WetDry-{VERSION}-setup.exe"
CONSTRAINTS = ROOT / "constraints.txt"
ON_WINDOWS = sys.platform == "win32"
TIME_SERVER = "http://timestamp.digicert.com"
NEVER_SHIPPED = ("icuuc", "ucrtbase", "libdsi", "gusbamp.dll", "inpout", "boardcontroller")


def build() -> Path:
    WORK.mkdir(parents=True, exist_ok=True)
    print("Freezing", flush=True)
    freeze()
    shutil.copyfile(ROOT / "LICENSE", BUNDLE / "LICENSE.txt")
    if strays := [path.name for path in BUNDLE.rglob("*.dll") if path.name.lower().startswith(NEVER_SHIPPED)]:
        sys.exit(f"These must never be shipped: {', '.join(strays)}")
    sign(*BUNDLE.glob("*.exe"))
    print("Making the installer", flush=True)
    wrap()
    sign(INSTALLER)
    print(f"{INSTALLER}: {INSTALLER.stat().st_size / 1e6:.0f} MB", flush=True)
    return INSTALLER


def unfrozen_python() -> Path:
    """A Windows Python that has WetDry's dependencies and PyInstaller, and nothing else."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    requirements = [*project["dependencies"], "pyinstaller"]
    if not ON_WINDOWS:
        return wine.windows_python(WORK / "python", WORK / "downloads", requirements, CONSTRAINTS)
    python = WORK / "python" / "Scripts" / "python.exe"
    if not python.exists():
        venv.create(WORK / "python", with_pip=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", "-c", CONSTRAINTS, *requirements], check=True)
    return python


def freeze() -> None:
    python, spell = unfrozen_python(), str if ON_WINDOWS else wine.windows_path
    places = ["--distpath", spell(BUNDLE.parent), "--workpath", spell(WORK / "work")]
    command = [str(python), "-m", "PyInstaller", "-y", *places, spell(ROOT / "packaging" / "wetdry.spec")]
    if ON_WINDOWS:
        subprocess.run(command, check=True)
        return
    status, output = wine.Prefix(WORK / "prefix", WORK / "downloads").run(*command)
    (WORK / "freeze.log").write_text(output)
    if status:
        sys.exit(f"{output[-3000:]}\nPyInstaller failed. Its log is {WORK / 'freeze.log'}.")


def wrap() -> None:
    usual = Path(os.environ.get("PROGRAMFILES(X86)", "")) / "NSIS"
    makensis = shutil.which("makensis") or shutil.which("makensis", path=usual)
    if not makensis:
        sys.exit("NSIS 3 is needed to make the installer. Install it, then run this again.")
    size_mb = sum(path.stat().st_size for path in BUNDLE.rglob("*")) // 2**20 + 1
    icon = WORK / "work" / "wetdry" / "wetdry.ico"
    values = {"VERSION": VERSION, "BUNDLE": BUNDLE, "ICON": icon, "OUT": INSTALLER, "SIZE_MB": size_mb}
    if not ON_WINDOWS:
        values["FOR_WINE"] = 1
    INSTALLER.parent.mkdir(exist_ok=True)
    defines = [f"-D{name}={value}" for name, value in values.items()]
    subprocess.run([makensis, "-V2", *defines, ROOT / "packaging" / "wetdry.nsi"], check=True)


def sign(*programs: Path) -> None:
    if not (ON_WINDOWS and (certificate := os.environ.get("WETDRY_CERTIFICATE"))):
        return
    kits = sorted(Path(os.environ["PROGRAMFILES(X86)"]).glob("Windows Kits/10/bin/*/x64/signtool.exe"))
    if not kits:
        sys.exit("Signing needs signtool.exe, from the Windows SDK.")
    key = ["/f", certificate, "/p", os.environ.get("WETDRY_CERTIFICATE_PASSWORD", "")]
    # Not check=True, whose message would print the password.
    if subprocess.call(
        [kits[-1], "sign", "/fd", "sha256", "/tr", TIME_SERVER, "/td", "sha256", *key, *programs]
    ):
        sys.exit("Signing failed.")


if __name__ == "__main__":
    if not ON_WINDOWS:
        wine.need_tools_and_screen()
    build()
