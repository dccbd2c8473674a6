"""Shows the manual's Markdown pages, with no browser and no network."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QImage,
    QKeySequence,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextTable,
    QTextTableFormat,
)
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QPushButton, QTextBrowser, QVBoxLayout, QWidget

from widgets import theme

PICTURE_WIDTH = 820


class ManualPage(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openExternalLinks=True)
        self.document().setDocumentMargin(22)
        self.sourceChanged.connect(self._tidy)

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        content = super().loadResource(kind, name)
        if kind != QTextDocument.ResourceType.ImageResource or not content:
            return content
        picture = QImage.fromData(content)
        width = min(picture.width(), round(PICTURE_WIDTH * self.devicePixelRatio()))
        fitted = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
        fitted.setDevicePixelRatio(max(1.0, width / PICTURE_WIDTH))
        return fitted

    def _tidy(self) -> None:
        """Qt's Markdown leaves tables cramped, and has no anchors for headings."""
        for table in self.document().rootFrame().childFrames():
            if isinstance(table, QTextTable):
                look = table.format()
                look.setCellPadding(5)
                look.setBorderCollapse(True)
                look.setBorderBrush(theme.line())
                look.setBorderStyle(QTextTableFormat.BorderStyle.BorderStyle_Solid)
                table.setFormat(look)
        block = self.document().begin()
        while block.isValid():
            if block.blockFormat().headingLevel():
                spaced = block.blockFormat()
                spaced.setTopMargin(16)
                spaced.setBottomMargin(6)
                QTextCursor(block).setBlockFormat(spaced)
                if _anchor(block.text()) == self.source().fragment():
                    self.verticalScrollBar().setValue(round(self._top_of(block)))
            _underline_links(block)
            block = block.next()

    def _top_of(self, block: QTextBlock) -> float:
        return self.document().documentLayout().blockBoundingRect(block).top()


class Manual(QWidget):
    def __init__(self, parent: QWidget, contents: Path) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("WetDry manual")
        self.page = ManualPage()
        back, home = QPushButton("Back"), QPushButton("Contents")
        back.setEnabled(False)
        back.setShortcut(QKeySequence.StandardKey.Back)
        back.clicked.connect(self.page.backward)
        home.clicked.connect(self.page.home)
        self.page.backwardAvailable.connect(back.setEnabled)
        self._search = QLineEdit(placeholderText="Find on this page")
        self._search.returnPressed.connect(self._find)
        row = QHBoxLayout()
        row.addWidget(back)
        row.addWidget(home)
        row.addStretch(1)
        row.addWidget(self._search)
        layout = QVBoxLayout(self)
        layout.addLayout(row)
        layout.addWidget(self.page)
        self.resize(PICTURE_WIDTH + 100, 680)
        self.page.setSource(QUrl.fromLocalFile(contents))

    def _find(self) -> None:
        if not self.page.find(self._search.text()):
            self.page.moveCursor(QTextCursor.MoveOperation.Start)
            self.page.find(self._search.text())


def _underline_links(block: QTextBlock) -> None:
    """Their colour is too near the text's to tell them by."""
    underlined = QTextCharFormat()
    underlined.setFontUnderline(True)
    for stretch in block.textFormats():
        if stretch.format.isAnchor():
            cursor = QTextCursor(block)
            cursor.setPosition(block.position() + stretch.start)
            cursor.setPosition(cursor.position() + stretch.length, QTextCursor.MoveMode.KeepAnchor)
            cursor.mergeCharFormat(underlined)


def _anchor(heading: str) -> str:
    return "".join(x for x in heading.lower().replace(" ", "-") if x.isalnum() or x in "-_")
