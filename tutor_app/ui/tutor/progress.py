"""The Progress tab: how the song and each of its sections have come on."""

from datetime import date

from PySide6.QtWidgets import QComboBox, QGridLayout

from tutor_app.practice.feedback.progress import ExcerptProgress, TakeResult
from tutor_app.practice.feedback.views import ViewRequest
from tutor_app.practice.snapshot import Snapshot
from tutor_app.ui import theme
from tutor_app.ui.panels.tab_page import TabPage
from tutor_app.ui.tutor.chart import Chart, Point
from tutor_app.ui.widgets.labels import describe

FEWEST_DAYS, MOST_DAYS = 7, 90


class ProgressPanel(TabPage):
    def __init__(self) -> None:
        super().__init__()
        self._progress: tuple[ExcerptProgress, ...] | None = None
        self.excerpt = self.corner = QComboBox()
        self.excerpt.setFixedWidth(190)
        self.excerpt.setProperty("role", "small")
        describe(self.excerpt, "Part of the song", "The whole song, a section or the loop.")
        self.excerpt.activated.connect(self._draw)
        self.time = Chart("Practice time", "Minutes played on each day.", " min", theme.INFO)
        self.speed = Chart(
            "Fastest clean speed",
            "The fastest pass that was in tune, on time and, with a target, right.",
            "%",
            theme.CLEANED,
        )
        lower = "How far the average note of each take was out. Lower is better."
        self.intonation = Chart("Intonation error", lower, " ¢", theme.ACCENT)
        self.timing = Chart("Timing error", lower, " ms", theme.ACCENT)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(8)
        for index, chart in enumerate((self.intonation, self.timing, self.speed, self.time)):
            grid.addWidget(chart, *divmod(index, 2))
            grid.setColumnStretch(index % 2, 1)
            grid.setRowStretch(index // 2, 1)

    def wanted(self) -> ViewRequest:
        return ViewRequest(progress=True)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        if (progress := snapshot.tutor.progress) != self._progress:
            names = [one.excerpt.name for one in progress] or ["Whole song"]
            if names != [self.excerpt.itemText(i) for i in range(self.excerpt.count())]:
                chosen = self.excerpt.currentText()
                self.excerpt.clear()
                self.excerpt.addItems(names)
                self.excerpt.setCurrentIndex(names.index(chosen) if chosen in names else 0)
            self._progress = progress
            self._draw()

    def _draw(self) -> None:
        progress, index = self._progress or (), self.excerpt.currentIndex()
        takes = progress[index].takes if progress else ()
        empty = "No take could be judged for this." if takes else "Record a take to plot it here."
        for chart, figure, unit in (
            (self.intonation, "intonation_cents", "cents"),
            (self.timing, "timing_ms", "ms"),
        ):
            points = _by_take(takes, [getattr(one.summary, figure) for one in takes])
            chart.show_points(points, _change(points, unit), empty)
        self._draw_speed(progress, index)
        days = progress[index].daily_practice_s(FEWEST_DAYS, MOST_DAYS) if progress else []
        points = [(_day(day), seconds / 60) for day, seconds in days]
        total = f"{_duration(progress[index].total_practice_s if progress else 0)} in all"
        self.time.show_points(points, total, "Play the song to start the clock.", bars=True)

    def _draw_speed(self, progress: tuple[ExcerptProgress, ...], index: int) -> None:
        """The whole song's chart sets its sections side by side."""
        empty = "No clean pass yet. Loop a section, slow it down and record."
        if index == 0 and len(progress) > 1:
            points = [(one.excerpt.name, 100 * (one.clean_speed or 0)) for one in progress]
            name, best = max(points, key=lambda point: point[1])
            self.speed.show_points(points * (best > 0), f"{name}: {best:.0f}%", empty, bars=True)
            return
        takes = progress[index].takes if progress else ()
        points = _by_take(takes, [one.clean_speed and 100 * one.clean_speed for one in takes])
        best = max((speed for _, speed in points), default=0)
        self.speed.show_points(points, f"{best:.0f}% at best", empty)


def _day(day: date) -> str:
    return "Today" if day == date.today() else f"{day.day} {day:%b}"


def _by_take(takes: tuple[TakeResult, ...], values: list[float | None]) -> list[Point]:
    one_day = len({one.created.date() for one in takes}) == 1
    return [
        (one.name if one_day else _day(one.created.date()), value)
        for one, value in zip(takes, values, strict=True)
        if value is not None
    ]


def _change(points: list[Point], unit: str) -> str:
    if not points:
        return ""
    first, last = round(points[0][1]), round(points[-1][1])
    return f"{last} {unit}" + (f", from {first} at first" if first != last else "")


def _duration(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    return (
        f"{hours} h {minutes} min" if hours else f"{minutes} min" if minutes else f"{seconds:.0f} s"
    )
