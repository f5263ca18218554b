"""The Progress tab: how the song and each of its sections have come on."""

from datetime import date

from PySide6.QtWidgets import QComboBox, QGridLayout

from tutor_app.practice.feedback.progress import ExcerptProgress, TakeResult
from tutor_app.practice.feedback.views import ViewRequest
from tutor_app.practice.snapshot import Snapshot
from tutor_app.ui import theme
from tutor_app.ui.panels.tab_page import TabPage
from tutor_app.ui.tutor.chart import Chart, Point
from tutor_app.ui.widgets.boxes import Frame, row
from tutor_app.ui.widgets.labels import describe

FEWEST_DAYS, MOST_DAYS = 7, 90
PARTLY_PLAYED = "No take covers all of this. Choose a section or the loop."


class ProgressPanel(TabPage):
    def __init__(self) -> None:
        super().__init__()
        self._progress: tuple[ExcerptProgress, ...] | None = None
        self.excerpt = QComboBox()
        self.excerpt.setFixedWidth(190)
        self.excerpt.setProperty("role", "small")
        describe(self.excerpt, "Part of the song", "The whole song, a section or the loop.")
        self.excerpt.activated.connect(self._list_speeds)
        self.at_speed = QComboBox()
        self.at_speed.setFixedWidth(145)
        self.at_speed.setProperty("role", "small")
        describe(self.at_speed, "Speed of the takes", "Takes are compared only at one speed.")
        self.at_speed.activated.connect(self._draw)
        self.corner = Frame(row(self.excerpt, self.at_speed, gap=4))
        self.score = Chart(
            "Score", "Of each take that covers this part.", "", theme.CLEANED, top=100
        )
        self.time = Chart("Practice time", "Minutes played on each day.", " min", theme.INFO)
        self.speed = Chart(
            "Fastest clean speed",
            "The fastest pass that had the right notes, in tune and on time.",
            "%",
            theme.CLEANED,
        )
        lower = "How far the average note of each take was out. Lower is better."
        self.intonation = Chart("Intonation error", lower, " ¢", theme.ACCENT)
        self.timing = Chart("Timing error", lower, " ms", theme.ACCENT)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(8)
        grid.addWidget(self.score, 0, 0, 2, 1)
        for index, chart in enumerate((self.intonation, self.timing, self.speed, self.time)):
            grid.addWidget(chart, index // 2, 1 + index % 2)
            grid.setColumnStretch(index % 3, 1)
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
            self._list_speeds()

    def _list_speeds(self) -> None:
        """Start from the speed of the latest take."""
        progress = self._progress
        speeds = progress[self.excerpt.currentIndex()].speeds if progress else []
        self.at_speed.clear()
        for speed in sorted(speeds or [1.0]):
            self.at_speed.addItem(f"{speed:.0%} speed", speed)
        self.at_speed.setCurrentIndex(sorted(speeds).index(speeds[0]) if speeds else 0)
        self._draw()

    def _draw(self) -> None:
        progress, index = self._progress or (), self.excerpt.currentIndex()
        one, speed = progress[index] if progress else None, self.at_speed.currentData()
        empty = "Record a take to plot it here."
        if one and one.takes:
            empty = "No take could be judged for this." if one.speeds else PARTLY_PLAYED
        for chart, figures, unit in (
            (self.score, one and one.scores(speed), ""),
            (self.intonation, one and one.errors(speed, "intonation_cents"), " cents"),
            (self.timing, one and one.errors(speed, "timing_ms"), " ms"),
        ):
            points = _by_take(figures or [])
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
        speeds = progress[index].clean_speeds if progress else []
        points = _by_take([(one, 100 * speed) for one, speed in speeds])
        best = max((speed for _, speed in points), default=0)
        self.speed.show_points(points, f"{best:.0f}% at best", empty)


def _day(day: date) -> str:
    return "Today" if day == date.today() else f"{day.day} {day:%b}"


def _by_take(figures: list[tuple[TakeResult, float]]) -> list[Point]:
    one_day = len({one.created.date() for one, _ in figures}) == 1
    return [(one.name if one_day else _day(one.created.date()), value) for one, value in figures]


def _change(points: list[Point], unit: str) -> str:
    if not points:
        return ""
    first, last = round(points[0][1]), round(points[-1][1])
    return f"{last}{unit}" + (f", from {first}" if first != last else "")


def _duration(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    return (
        f"{hours} h {minutes} min" if hours else f"{minutes} min" if minutes else f"{seconds:.0f} s"
    )
