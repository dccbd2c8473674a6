"""The subject's screen."""

from PySide6.QtCore import QEvent, QRect, QSize, Qt, Signal
from PySide6.QtGui import (
    QBackingStore,
    QExposeEvent,
    QKeyEvent,
    QOpenGLContext,
    QPainter,
    QScreen,
    QSurface,
    QSurfaceFormat,
    QWindow,
)
from PySide6.QtOpenGL import QOpenGLPaintDevice

from processing.protocols.plan import Scene
from widgets.protocol.scene import paint_scene

WINDOWED_SIZE = QSize(500, 260)
_GL_COLOR_BUFFER_BIT = 0x4000


class SubjectWindow(QWindow):
    key_pressed = Signal(int)
    closed = Signal()

    def __init__(self, monitor: QScreen | None, *, photodiode: bool, wait_for_refresh: bool) -> None:
        """With no monitor it is an ordinary window. Waiting for the refresh takes OpenGL, if there is any."""
        super().__init__()
        self.scene = Scene()
        self._full_screen, self._photodiode = monitor is not None, photodiode
        self._gl = _gl_context() if wait_for_refresh else None
        self._store = None if self._gl else QBackingStore(self)
        if self._gl:
            self.setSurfaceType(QSurface.SurfaceType.OpenGLSurface)
            self.setFormat(self._gl.format())
        self.setTitle("Subject's screen – WetDry")
        if monitor:
            self.move_to(monitor)
            self.setCursor(Qt.CursorShape.BlankCursor)
        else:
            # On top, in the corner where it hides neither the operator's buttons nor the live results.
            place = QRect(self.screen().availableGeometry().bottomLeft(), WINDOWED_SIZE)
            self.setGeometry(place.translated(8, -WINDOWED_SIZE.height() - 36))
            self.setFlag(Qt.WindowType.WindowStaysOnTopHint)
            # The operator keeps the keyboard. QWidget's WA_ShowWithoutActivating sets this property.
            self.setProperty("_q_showWithoutActivating", True)

    def move_to(self, monitor: QScreen) -> None:
        self.setScreen(monitor)
        self.setGeometry(monitor.geometry())

    def appear(self) -> None:
        if self._full_screen:
            self.showFullScreen()
        else:
            self.showNormal()

    def present(self, scene: Scene) -> None:
        """Returns once the frame has been swapped."""
        self.scene = scene
        if not self.isExposed():
            return
        if self._gl and self._gl.makeCurrent(self):
            device = QOpenGLPaintDevice(self.size() * self.devicePixelRatio())
            device.setDevicePixelRatio(self.devicePixelRatio())
            self._paint(QPainter(device))
            self._gl.swapBuffers(self)
            # A driver may only queue the swap. Finishing a command on the next buffer must wait for it.
            self._gl.functions().glClear(_GL_COLOR_BUFFER_BIT)
            self._gl.functions().glFinish()
        elif self._store:
            area = QRect(0, 0, self.width(), self.height())
            if self._store.size() != self.size():
                self._store.resize(self.size())
            self._store.beginPaint(area)
            self._paint(QPainter(self._store.paintDevice()))
            self._store.endPaint()
            self._store.flush(area)

    def exposeEvent(self, event: QExposeEvent) -> None:
        self.present(self.scene)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not event.isAutoRepeat():
            self.key_pressed.emit(event.key())

    def event(self, event: QEvent) -> bool:
        if event.type() != QEvent.Type.Close:
            return super().event(event)
        event.ignore()  # Hidden instead, so that Resume can bring it back.
        self.hide()
        self.closed.emit()
        return True

    def _paint(self, painter: QPainter) -> None:
        with painter:
            paint_scene(painter, self.size(), self.scene, photodiode=self._photodiode)


def _gl_context() -> QOpenGLContext | None:
    wanted = QSurfaceFormat()
    wanted.setSwapInterval(1)
    wanted.setStencilBufferSize(8)  # Qt fills round shapes through it.
    context = QOpenGLContext()
    context.setFormat(wanted)
    return context if context.create() else None
