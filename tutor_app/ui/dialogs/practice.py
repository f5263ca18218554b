"""The open song's loop, speed, trainer and beats, in numbers. Each change takes effect at once."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QCheckBox, QTabWidget, QWidget

from tutor_app.music import song_state
from tutor_app.music import speed_trainer as trainer
from tutor_app.music.beat_grid import FASTEST_BPM, MOST_BEATS_PER_BAR, SLOWEST_BPM
from tutor_app.music.song_state import Loop
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Snapshot
from tutor_app.storage.settings import MIN_CLICK_DB
from tutor_app.ui.actions import Actions
from tutor_app.ui.dialogs.base import Dialog, Form
from tutor_app.ui.dialogs.fields import Fields
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.buttons import ActionButton
from tutor_app.ui.widgets.labels import Label, describe

SPEEDS = 100 * trainer.SLOWEST, 100 * trainer.FASTEST


class PracticeDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session, actions: Actions, page: str) -> None:
        super().__init__(parent, "Practice options")
        self.setMinimumWidth(560)
        self._session = session
        self.fields = Fields()
        self.tabs = QTabWidget()
        describe(self.tabs.tabBar(), "Practice pages", "Left and Right change the page")
        pages = {"Loop": self._loop(), "Speed": self._speed(actions), "Beats": self._beats(actions)}
        for name, widget in pages.items():
            widget.setContentsMargins(0, 14, 0, 0)
            self.tabs.addTab(widget, name)
        self.tabs.setCurrentWidget(pages[page])
        problem = self.fields.problem
        layout = column(self.tabs, row(problem, self.done_button(), grow=problem))
        layout.setContentsMargins(20, 8, 20, 16)
        self.setLayout(layout)
        self.show_snapshot(session.snapshot())

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self._each_pass.setEnabled(snapshot.state.count_in)
        self.fields.show_snapshot(snapshot)

    def _loop(self) -> QWidget:
        def loop(now: Snapshot) -> Loop:
            return now.state.loop or Loop(0, max(length_s, song_state.SHORTEST_LOOP_S))

        def move(_: float) -> None:
            wanted = Loop(start.value(), stop.value())  # which explains what is wrong with it
            self._session.set_loop(wanted.start_s, wanted.stop_s)

        song, form = self._session.snapshot().song, Form()
        length_s = song.duration_s if song else 0
        start, stop = (
            self.fields.number(
                form, name, tip, (0, length_s), " s", read, move, decimals=2, step=0.05
            )
            for name, tip, read in (
                ("Start", "Where the loop begins in the song", lambda now: loop(now).start_s),
                ("End", "Where the loop ends in the song", lambda now: loop(now).stop_s),
            )
        )
        limits, tip = (0, song_state.LONGEST_PAUSE_S), "Silence after each pass"
        self.fields.number(
            form,
            "Pause between passes",
            tip,
            limits,
            " s",
            *self._bound("pause_s"),
            decimals=1,
            step=0.5,
        )
        limits, tip = (0, song_state.MOST_COUNT_IN), "How many clicks lead in"
        length = self.fields.number(
            form, "Count-in length", tip, limits, " beats", *self._bound("count_in_beats", int)
        )
        length.setSpecialValueText("One bar")
        checks = (
            self._check("Count in before playing", "Click before the song starts", "count_in"),
            self._check("Count in before every pass", "And each time round", "count_each_pass"),
            self._check("Snap loops and markers to beats", "When dragged or keyed", "snap"),
        )
        self._each_pass = checks[1]
        return Frame(column(form, 4, *checks, STRETCH))

    def _speed(self, actions: Actions) -> QWidget:
        form, steps = Form(), Form()
        tip = "The pitch stays the same"
        self.fields.number(
            form, "Speed", tip, SPEEDS, "%", lambda now: 100 * now.state.speed, self._set_speed
        )
        most, tip = song_state.MOST_SEMITONES, "The speed stays the same"
        self.fields.number(
            form, "Key", tip, (-most, most), " semitones", *self._bound("semitones", int)
        )
        most, tip = song_state.MOST_CENTS, "For a record that is off pitch"
        self.fields.number(form, "Fine tuning", tip, (-most, most), " cents", *self._bound("cents"))
        sizes = 100 * trainer.SMALLEST_STEP, 100 * trainer.LARGEST_STEP
        for name, label, tip, limits, unit in (
            ("start", "Start at", "The trainer's first speed", SPEEDS, "%"),
            ("step", "Step up by", "How much faster each step is", sizes, "%"),
            ("passes", "After", "Passes at each speed", (1, trainer.MOST_PASSES), " passes"),
            ("target", "Up to", "The speed at which the trainer stays", SPEEDS, "%"),
        ):
            scale = 100 if unit == "%" else 1

            def read(now: Snapshot, name: str = name, scale: int = scale) -> float:
                return float(scale * getattr(now.state.trainer, name))

            self.fields.number(steps, label, tip, limits, unit, read, self._set_trainer)
        switch = ActionButton(actions["trainer"], "small", text="Trainer", icon_size=18)
        clean = ActionButton(actions["clean_passes"], "small")
        heading = row(Label("Speed trainer", "heading"), STRETCH, clean, switch)
        return Frame(column(form, 6, heading, steps, STRETCH))

    def _beats(self, actions: Actions) -> QWidget:
        session, form = self._session, Form()
        self.fields.number(
            form,
            "Tempo",
            "Typing a tempo replaces the beats that were found with even ones",
            (SLOWEST_BPM, FASTEST_BPM),
            " bpm",
            lambda now: round(now.state.grid.bpm, 1) if now.state.grid else 100,
            session.set_tempo,
            decimals=1,
        )
        self.fields.number(
            form,
            "Beats in a bar",
            "The first of each bar has a higher click",
            (1, MOST_BEATS_PER_BAR),
            "",
            lambda now: now.state.grid.beats_per_bar if now.state.grid else 4,
            lambda beats: session.correct_beats(lambda grid: grid.with_metre(int(beats))),
        )
        self.fields.number(
            form,
            "Click level",
            "How loud the click is beside the backing, for every song",
            (MIN_CLICK_DB, 0),
            " dB",
            lambda now: now.settings.click_db,
            lambda level_db: session.configure(click_db=level_db),
        )
        rows = [
            row(*(ActionButton(actions[name]) for name in names))
            for names in (("play_pause", "click"), ("tap", "downbeat"), ("halve", "double"))
        ]
        help_text = (
            "If the click is not with the song, play it and tap four beats from a bar's first."
        )
        again = ActionButton(actions["find_beats"])
        return Frame(column(form, 4, Label(help_text, "muted", wrap=True), *rows, again, STRETCH))

    def _set_speed(self, percent: float) -> None:
        self._session.set_speed(percent / 100)

    def _set_trainer(self, _: float) -> None:
        start, step, passes, target = (
            self.fields.numbers[name].value()
            for name in ("Start at", "Step up by", "After", "Up to")
        )
        wanted = replace(
            self._session.snapshot().state.trainer,
            start=start / 100,
            step=step / 100,
            passes=int(passes),
            target=target / 100,
        )
        self._session.adjust(trainer=wanted)

    def _check(self, text: str, tip: str, field: str) -> QCheckBox:
        return self.fields.switch(text, tip, *self._bound(field, bool))

    def _bound(
        self, field: str, kind: type = float
    ) -> tuple[Callable[[Snapshot], Any], Callable[[Any], None]]:
        """Return how to read and write a field of the song's state."""
        return (
            lambda now: getattr(now.state, field),
            lambda value: self._session.adjust(**{field: kind(value)}),
        )
