"""The icon and the version that Windows shows for the programs."""

from pathlib import Path
from typing import Any

from processing import VERSION

ICON_SIZES = (16, 24, 32, 48, 64, 256)


def write_icon(svg: Path, ico: Path) -> Path:
    from PIL import Image
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    size = max(ICON_SIZES)
    picture = QImage(size, size, QImage.Format.Format_RGBA8888)
    picture.fill(0)
    with QPainter(picture) as painter:
        QSvgRenderer(str(svg)).render(painter)
    Image.frombytes("RGBA", (size, size), bytes(picture.constBits())).save(
        ico, sizes=[(n, n) for n in ICON_SIZES]
    )
    return ico


def version_resource(program: str) -> Any:
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, VERSION.split(".")), 0)
    texts = {
        "FileDescription": "WetDry",
        "FileVersion": VERSION,
        "LegalCopyright": "The WetDry project. MIT licence.",
        "OriginalFilename": f"{program}.exe",
        "ProductName": "WetDry",
        "ProductVersion": VERSION,
    }
    english_unicode = info.StringTable("040904B0", [info.StringStruct(*text) for text in texts.items()])
    translation = info.VarFileInfo([info.VarStruct("Translation", [0x409, 1200])])
    return info.VSVersionInfo(
        info.FixedFileInfo(filevers=numbers, prodvers=numbers),
        [info.StringFileInfo([english_unicode]), translation],
    )
