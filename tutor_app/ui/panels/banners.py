"""Messages that never interrupt a take, and never move a control."""

from PySide6.QtCore import QRect, QSize, Signal
from PySide6.QtGui import QAccessible, QAccessibleEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from tutor_app.practice.snapshot import Banner, Mode, Remedy, Severity, Snapshot
from tutor_app.ui import theme
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.buttons import Button
from tutor_app.ui.widgets.labels import Label, describe

MAX_SHOWN = 2
"""More would not fit a small screen. The others wait their turn."""
MAX_CHARACTERS = 320
LOOKS = {
    Severity.INFO: ("info", "information", theme.INFO, "Note"),
    Severity.WARNING: ("warning", "alert", theme.ACCENT, "Warning"),
    Severity.ERROR: ("error", "alert-octagon", theme.ALARM, "Problem"),
}
OPENS_A_DIALOG = (Remedy.LOCATE_SONG, Remedy.CHOOSE_DEVICES)


class BannerRow(Frame):
    """One message, its cure as a button if it has one, and a way to hide it."""

    def __init__(self) -> None:
        super().__init__(role="banner")
        self.banner: Banner | None = None
        self._icon, self._kind = Label(), Label(role="heading")
        self.text = Label(wrap=True)
        self.remedy = Button()
        self.dismiss = Button("quiet")
        self.dismiss.setIcon(theme.icon("close"))
        self.dismiss.setIconSize(QSize(20, 20))
        describe(self.dismiss, "Dismiss", "Hide this message (Esc)")
        describe(self.remedy, "Remedy", "Put this right")
        top = row(self._icon, self._kind, STRETCH, self.dismiss, gap=6)
        layout = column(top, self.text, self.remedy, gap=2)
        layout.setContentsMargins(10, 2, 6, 8)
        self.setLayout(layout)
        self.hide()

    def show_banner(self, banner: Banner | None, *, mid_take: bool) -> None:
        remedy = banner.remedy if banner else None
        self.remedy.setVisible(remedy is not None and not (mid_take and remedy in OPENS_A_DIALOG))
        if banner == self.banner:
            return
        self.banner = banner
        self.setVisible(banner is not None)
        if banner is None:
            return
        tone, icon, colour, kind = LOOKS[banner.severity]
        self._kind.setText(kind)
        theme.set_tone(self, tone)
        self._icon.setPixmap(theme.icon(icon, colour).pixmap(QSize(22, 22)))
        self.text.setText(_shorten(banner.text))
        self.setAccessibleName(banner.text)
        QAccessible.updateAccessibility(QAccessibleEvent(self, QAccessible.Event.Alert))
        if remedy:
            self.remedy.setText(remedy.value)
            describe(self.remedy, remedy.value, remedy.value.rstrip("…"))


class Banners(Frame):
    """The most severe of the session's banners, and the newest.

    The newest is the answer to what the user has just done, so old warnings must not hide it.
    They are in no layout, and float over their parent.
    """

    dismissed = Signal(object)
    remedy_chosen = Signal(object)

    def __init__(self, parent: QWidget) -> None:
        super().__init__()
        self.setParent(parent)
        self._by_age: list[Banner] = []
        self.rows = [BannerRow() for _ in range(MAX_SHOWN)]
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        for line in self.rows:
            layout.addWidget(line)
            line.dismiss.clicked.connect(lambda _, line=line: self.dismissed.emit(line.banner))
            line.remedy.clicked.connect(lambda _, line=line: self.remedy_chosen.emit(line.banner))

    def show_snapshot(self, snapshot: Snapshot) -> None:
        banners = snapshot.banners
        self._by_age = [banner for banner in self._by_age if banner in banners]
        self._by_age += [banner for banner in reversed(banners) if banner not in self._by_age]
        shown = list(banners[:MAX_SHOWN])
        if shown and self._by_age[-1] not in shown:
            shown[-1] = self._by_age[-1]
        waiting = iter(shown)
        for line in self.rows:
            line.show_banner(next(waiting, None), mid_take=snapshot.mode is Mode.RECORDING)
        self.setVisible(bool(snapshot.banners))

    def float_in(self, area: QRect, *, from_top: bool) -> None:
        """Take the area's width, and as much of its height as is needed."""
        height = min(self.heightForWidth(area.width()), area.height())
        top = area.top() if from_top else area.bottom() + 1 - height
        self.setGeometry(area.left(), top, area.width(), height)
        self.raise_()


def _shorten(text: str) -> str:
    """Cut from the middle, where a long name would be, and keep the cure at the end."""
    text = " ".join(text.split())
    half = MAX_CHARACTERS // 2
    return text if len(text) <= MAX_CHARACTERS else f"{text[:half]} … {text[-half:]}"
