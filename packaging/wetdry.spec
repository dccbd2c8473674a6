# PyInstaller: one folder, with the console `wetdry` and the windowed `wetdry-window`. build.py runs this.

import re
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs, collect_submodules

ROOT = Path(SPECPATH).parent
sys.path[:0] = [str(ROOT), SPECPATH]

from branding import version_resource, write_icon
from licences import write_licences

# Commands, drivers, analyses and tabs are imported by name, which PyInstaller cannot follow.
OWN_MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for folder in ("app", "devices", "processing", "resources", "storage", "widgets")
    for path in (ROOT / folder).rglob("*.py")
    if path.stem != "__main__" and "emulators" not in path.parts
]
OWN_FILES = [
    (str(path), str(path.parent.relative_to(ROOT)))
    for folder in ("docs", "resources")
    for path in (ROOT / folder).rglob("*")
    if path.is_file() and path.suffix not in (".py", ".pyc")
]
UNUSED_MNE = re.compile(r"mne\.(.*\.)?(tests|commands|gui|report|decoding|_brain|backends|datasets\..+)\b")
UNUSED_MODULES = [
    *("brainflow", "pygds"),  # They hold vendors' libraries, which are never bundled.
    *("IPython", "OpenGL", "pandas", "pytest", "setuptools", "sklearn", "tkinter"),
    *("PySide6.QtNetwork", "PySide6.QtQml", "PySide6.QtQuick", "PySide6.QtTest", "pyqtgraph.examples"),
]
UNUSED_FILES = re.compile(
    r"opengl32sw|Qt6(Network|Pdf|Qml|Quick|VirtualKeyboard)|PySide6/translations|sample_data"
    r"|portaudio(32bit|arm64|.*asio|\.dylib)"
    r"|plugins/(generic|networkinformation|platforminputcontexts|styles|tls)|qdirect2d"
    r"|imageformats/q(gif|icns|jpeg|pdf|tga|tiff|wbmp|webp)|PIL/_(avif|webp)"
    r"|mne/(data/(fsaverage/.*(head|skull)|helmets)|icons|report)"
    r"|^(icuuc|ucrtbase)\.dll|^api-ms-win-"  # Windows has its own, and Wine's must never ship.
)

analysis = Analysis(
    [str(Path(SPECPATH) / "launch.py")],
    pathex=[str(ROOT)],
    binaries=collect_dynamic_libs("pylsl"),
    datas=[*OWN_FILES, *collect_data_files("mne"), *collect_data_files("mne_bids")],
    hiddenimports=[
        *OWN_MODULES,
        *collect_submodules("mne", lambda name: not UNUSED_MNE.match(name), on_error="ignore"),
        *collect_submodules("serial.urlhandler"),
        "cffi",  # for the user's own pygds
    ],
    excludes=UNUSED_MODULES,
    hooksconfig={"matplotlib": {"backends": ["Agg", "PDF", "SVG"]}},
)


def used(entries):
    return [entry for entry in entries if not UNUSED_FILES.search(entry[0].replace("\\", "/"))]


archive = PYZ(analysis.pure)
icon = write_icon(ROOT / "resources" / "icons" / "wetdry.svg", Path(workpath) / "wetdry.ico")
programs = [
    EXE(
        archive,
        analysis.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        icon=str(icon),
        version=version_resource(name),
        contents_directory="wetdry-files",
    )
    for name, console in (("wetdry", True), ("wetdry-window", False))
]
COLLECT(*programs, used(analysis.binaries), used(analysis.datas), name="WetDry")

sources = [entry[1] for entry in (*analysis.pure, *analysis.binaries) if entry[1]]
write_licences(sources, Path(DISTPATH) / "WetDry" / "THIRD-PARTY-LICENCES.txt")
