"""The target as a roll that scrolls past a line, with the coming notes in view."""

from bisect import bisect_left
from dataclasses import replace

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent

from tutor_app.music.note_names import Naming
from tutor_app.music.parts import PartNote, Target
from tutor_app.music.song_state import SongState
from tutor_app.practice.snapshot import Snapshot
from tutor_app.ui import theme
from tutor_app.ui.panels.tab_page import TabPage
from tutor_app.ui.tutor.staff import GUTTER, SCREEN, Staff
from tutor_app.ui.views.canvas import CachedPicture, Canvas
from tutor_app.ui.widgets.boxes import column
from tutor_app.ui.widgets.labels import ElidedLabel, Label, describe

BEHIND_S, AHEAD_S = 1.5, 5.0
"""Of the song's own time."""
_FEWEST_ROWS, _NAME_PIXELS = 14, 17
NO_TARGET = (
    "This song has no target part. Choose a score or a teacher's recording with Take > Target "
    "part, or your own track in the mixer."
)


class TargetRoll(Canvas):
    def __init__(self) -> None:
        super().__init__()
        self._notes: tuple[PartNote, ...] = ()
        self._longest_s, self._song_s = 0.0, 0.0
        self._pitches = 0, _FEWEST_ROWS
        self._state, self._naming, self._rows = SongState(), Naming(), CachedPicture()
        self.setMinimumHeight(100)
        describe(self, "Target roll", "Play each note as it reaches the line.")

    def show_target(self, target: Target, state: SongState, naming: Naming) -> None:
        if target.notes is not self._notes:
            self._notes = notes = target.notes
            self._longest_s = max(note.stop_s - note.start_s for note in notes)
            numbers = sorted(note.number for note in notes)
            strays = len(numbers) // 100  # of notes that were heard, a few are in another octave
            low, high = numbers[strays], numbers[-1 - strays]
            spare = max((_FEWEST_ROWS - high + low) // 2, 2)
            self._pitches = low - spare, high + spare
        self._state, self._naming = state, naming
        self.update()

    def show_position(self, song_s: float) -> None:
        if song_s != self._song_s:
            self._song_s = song_s
            self.update()

    def notes_in_view(self) -> list[PartNote]:
        """Return them as they sound, in seconds from now."""
        return [
            PartNote(
                n.start_s + shift_s,
                min(n.stop_s, stop_s) + shift_s,
                n.number + self._state.semitones,
            )
            for start_s, stop_s, shift_s, reach_s in self._stretches()
            for n in self._notes[self._index(start_s - reach_s) : self._index(stop_s)]
            if n.stop_s > start_s
        ]

    def paintEvent(self, event: QPaintEvent) -> None:
        staff, height = self._staff(), self.height()
        rows = self._rows.get(self, self._draw_rows, staff.low, staff.high, self._naming)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, rows)
            painter.setClipRect(GUTTER, 0, self.width(), height)
            self._draw_beats(painter)
            painter.fillRect(self._x(0) - 1, 0, 3, height, QColor(theme.TEXT))
            painter.setFont(theme.font(_NAME_PIXELS, bold=True))
            painter.setPen(QColor(theme.BACKGROUND))
            tall = max(round(staff.row_height), _NAME_PIXELS + 2)
            for note in self.notes_in_view():
                x, wide = (
                    self._x(note.start_s),
                    max(self._x(note.stop_s) - self._x(note.start_s) - 2, 4),
                )
                y = min(max(round(staff.y(note.number) - tall / 2), 0), height - tall)
                due = theme.ACCENT if note.stop_s > 0 else theme.FAINT
                painter.fillRect(x, y, wide, tall, QColor(theme.INFO if note.start_s > 0 else due))
                if wide >= 16:
                    name = self._naming.letter(note.number)
                    painter.drawText(x + 2, y, wide, tall, Qt.AlignmentFlag.AlignVCenter, name)

    def _stretches(self) -> list[tuple[float, float, float, float]]:
        """Return the song's spans in view, each with its shift to now, and how far back a note
        that sounds in it can begin. A loop's start follows its end.
        """
        now_s, loop = self._song_s, self._state.active_loop
        stop_s = (
            min(now_s + AHEAD_S, loop.stop_s) if loop and now_s < loop.stop_s else now_s + AHEAD_S
        )
        found = [(now_s - BEHIND_S, stop_s, -now_s, self._longest_s)]
        while loop and (filled_s := found[-1][1] + found[-1][2]) < AHEAD_S - 1e-6:
            stop_s = min(loop.stop_s, loop.start_s + AHEAD_S - filled_s)
            found.append((loop.start_s, stop_s, filled_s - loop.start_s, 0.0))
        return found

    def _index(self, song_s: float) -> int:
        """A note that was played a little early belongs to what follows."""
        return bisect_left(self._notes, song_s - 0.05, key=lambda note: note.start_s)

    def _draw_beats(self, painter: QPainter) -> None:
        if not (grid := self._state.grid):
            return
        painter.setFont(theme.font(14))
        painter.setPen(QColor(SCREEN.muted))
        for start_s, stop_s, shift_s, _ in self._stretches():
            for index in grid.between(max(start_s, 0), stop_s):
                (bar, beat), x = grid.bar_and_beat(index), self._x(grid.time_s(index) + shift_s)
                painter.fillRect(
                    x, 0, 1, self.height(), QColor(SCREEN.beat if beat > 1 else SCREEN.bar)
                )
                if beat == 1:
                    painter.drawText(x + 5, 15, str(bar))

    def _x(self, from_now_s: float) -> int:
        return GUTTER + round(
            (self.width() - GUTTER) * (from_now_s + BEHIND_S) / (BEHIND_S + AHEAD_S)
        )

    def _staff(self) -> Staff:
        low, high = (pitch + self._state.semitones for pitch in self._pitches)
        return Staff(QRectF(GUTTER, 0, self.width() - GUTTER, self.height()), low, high)

    def _draw_rows(self, painter: QPainter) -> None:
        self._staff().draw(painter, self._naming, SCREEN)


class TargetRollPanel(TabPage):
    def __init__(self) -> None:
        super().__init__(role="card")
        self.heading, self.roll = ElidedLabel(role="heading"), TargetRoll()
        self.empty = Label(NO_TARGET, "lead", wrap=True)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setLayout(
            column(self.empty, self.heading, self.roll, gap=4, margin=10, grow=self.roll)
        )

    def show_snapshot(self, snapshot: Snapshot) -> None:
        view = snapshot.tutor.target
        self.empty.setVisible(not view)
        for widget in (self.heading, self.roll):
            widget.setVisible(bool(view))
        if view:
            self.heading.setText(view.source + " (its place is a guess)" * (not view.placed.fits))
            naming = replace(snapshot.settings.naming, key=snapshot.tutor.song_key)
            self.roll.show_target(view.placed, snapshot.state, naming)

    def show_frame(self, snapshot: Snapshot) -> bool:
        time_s = snapshot.position_s
        if snapshot.replay and (passes := snapshot.replay.passes):
            begun = [one for one in passes if one.start_s <= time_s] or passes[:1]
            time_s = begun[-1].song_s(time_s)
        self.roll.show_position(time_s)
        return False
