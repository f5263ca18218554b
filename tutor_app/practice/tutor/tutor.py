"""The tutor's parts, wired to the rest of the studio. All of it runs on the control thread."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from tutor_app.audio import demo_tune
from tutor_app.audio.atomic import replacing
from tutor_app.dsp.arrays import Progress
from tutor_app.feedback.names import to_hz
from tutor_app.practice.playback.song import DEMO_ID, Song
from tutor_app.practice.playback.song_analysis import song_tuning_cents
from tutor_app.practice.playback.song_state import SHORTEST_LOOP_S, Marker
from tutor_app.practice.snapshot import Mode, Severity
from tutor_app.practice.storage.home import Home
from tutor_app.practice.studio.notices import Notices
from tutor_app.practice.takes.export import check_destination
from tutor_app.practice.takes.take import Take
from tutor_app.practice.tutor.diary import Diary
from tutor_app.practice.tutor.errands import Errands
from tutor_app.practice.tutor.history import History
from tutor_app.practice.tutor.lesson import Lesson, Report, Standard, Wanted
from tutor_app.practice.tutor.listening import Listening
from tutor_app.practice.tutor.reviews import Reviews
from tutor_app.practice.tutor.targets import Targets

if TYPE_CHECKING:
    from tutor_app.feedback.judging.results import Advice
    from tutor_app.practice.studio.studio import Studio
    from tutor_app.practice.tutor.target_parts import Chosen


class Tutor:
    def __init__(self, studio: Studio, home: Home, notices: Notices) -> None:
        self.wanted = Wanted()
        self.demo_wanted = False
        self._studio, self._notices = studio, notices
        self._errands = errands = Errands(notices.report)
        self.reviews = Reviews(History(home.history), studio.jobs, errands, notices)
        self.targets = Targets(home.songs, studio.jobs, errands, notices)
        self._diary = Diary(self.reviews, errands)
        self._listening = Listening(studio.drill, errands, notices)
        self._song: Song | None = None
        self._tuning_asked = self._tuning_known = False
        self._tuning_cents: float | None = None
        self._standard: tuple[tuple[object, ...], Standard] | None = None

    def want(self, wanted: Wanted) -> None:
        self.wanted = wanted

    def want_demo(self) -> None:
        self.demo_wanted = True

    def practise(self, report: Report, advice: Advice) -> None:
        """Loop the passage that some advice is about, slower than it was played."""
        studio = self._studio
        if song := self._song:
            start_s, stop_s = advice.loop_s
            start_s = min(start_s, song.view.duration_s - SHORTEST_LOOP_S)
            studio.deck.stop()
            studio.drill.set_training(False)
            studio.drill.set_loop(start_s, max(stop_s, start_s + SHORTEST_LOOP_S), snap=False)
            studio.drill.adjust({"speed": report.slower(advice)})
            studio.player.go_home()
            studio.player.play()

    def save(self, take: Take, path: Path, data: bytes) -> None:
        def write() -> None:
            check_destination(take, path)
            with replacing(path) as new:
                new.write_bytes(data)
            self._notices.show("export", Severity.INFO, f"Exported to {path}.")

        self._errands.run(write)

    def tick(self) -> None:
        studio, player, wanted = self._studio, self._studio.player, self.wanted
        song, state, engine = player.song, studio.drill.state, studio.link.engine
        self._errands.tick()
        if song is not self._song:
            self._song, self._tuning_cents = song, None
            self._tuning_asked = self._tuning_known = False
            self.targets.set_song(song)
        if state.beats_sought and not self.targets.loading:
            self.targets.follow_beats(state.grid)
        training = player.programme.training
        examining = bool(training and training.trainer.by_credit and not player.replay)
        if song and (studio.shelf.takes or wanted.tuner or examining):
            self._find_tuning(song)
        standard = self._present_standard()
        self.reviews.tick(song.id if song else "", studio.shelf.takes, standard, wanted.reports)
        self._listening.tune(engine if wanted.tuner else None)
        self._listening.examine(engine if examining else None, studio.cleaning.method, standard)
        if engine and not self._listening.verdict:
            engine.examiner = None
        practising = studio.deck.mode in (Mode.PLAYING, Mode.RECORDING) and not player.replay
        self._diary.count(song, player.song_s if practising else None)
        if song and wanted.records:
            self._diary.read(song, state)
        if self.demo_wanted and song and song.id == DEMO_ID:
            self.demo_wanted = False
            self._set_demo_up(song)

    def lesson(self) -> Lesson:
        a4_hz = None
        if self._tuning_cents is not None:
            own = self._studio.preferences.settings.naming.tuning_cents
            cents = self._tuning_cents + self._studio.drill.state.cents
            a4_hz = round(to_hz(69 + (own + (cents - own + 50) % 100 - 50) / 100), 1)
        return Lesson(
            pitch=self._listening.pitch,
            song_a4_hz=a4_hz,
            reports=self.reviews.reports,
            failures=self.reviews.failures,
            target=self.targets.view,
            records=self._diary.records,
            verdict=self._listening.verdict,
            busy=self.reviews.busy or self._errands.pending > 0,
        )

    def close(self) -> None:
        self._listening.close(timeout_s=1.0)
        self._diary.save()
        self._errands.close(timeout_s=1.0)

    def _find_tuning(self, song: Song) -> None:
        def found(cents: float | None) -> None:
            if song is self._song:
                self._tuning_cents, self._tuning_known = cents, True

        def failed(error: Exception) -> None:
            found(None)
            self._notices.report(error)

        if not self._tuning_asked:
            self._tuning_asked = True
            self._errands.run(partial(song_tuning_cents, song), found, failed)

    def _present_standard(self) -> Standard | None:
        """Return the same object for as long as nothing changes."""
        state, chosen = self._studio.drill.state, self.targets.chosen
        if not (self._tuning_known and state.beats_sought) or self.targets.loading:
            return None
        naming = self._studio.preferences.settings.naming
        parts = self._song, state.grid, chosen, naming
        if not self._standard or parts != self._standard[0]:
            target = chosen.target() if chosen else None
            self._standard = parts, Standard(state.grid, self._tuning_cents, target, naming)
        return self._standard[1]

    def _set_demo_up(self, song: Song) -> None:
        studio = self._studio
        if studio.shelf.takes:
            return

        def work(progress: Progress) -> tuple[list[Take], Chosen]:
            from tutor_app.practice.tutor.demo_lesson import record_demo_takes
            from tutor_app.practice.tutor.target_parts import demo_part

            return record_demo_takes(studio.shelf.library, song, progress), demo_part()

        def then(made: tuple[list[Take], Chosen]) -> None:
            takes, part = made
            for take in takes:
                studio.shelf.add(take)
                for one in take.passages:
                    for second in range((one.samples or 0) // take.rate):
                        self._diary.add(song.id, one.song_s + second * one.speed, 1.0)
            if song is self._song and not self.targets.chosen:
                self.targets.use(part)

        if not studio.drill.state.markers:
            sections = demo_tune.sections().items()
            studio.drill.adjust({"markers": tuple(Marker(at[0], name) for name, at in sections)})
        studio.jobs.start("Recording the demo player", work, then)
