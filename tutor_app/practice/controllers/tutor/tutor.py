"""The tutor's parts, wired to the other controllers. All of it runs on the control thread."""

from collections.abc import Callable
from pathlib import Path

from tutor_app.analysis.analysers import ATTACKS, TUNING
from tutor_app.audio.atomic import replacing
from tutor_app.jobs.runner import JobRunner, Queue
from tutor_app.judging.pipeline import JudgingReference
from tutor_app.judging.results import Advice
from tutor_app.music.chords import Key
from tutor_app.music.note_names import INSTRUMENT_KEYS, a4_hz
from tutor_app.music.song_state import SHORTEST_LOOP_S, Loop
from tutor_app.practice.controllers.canceller_selection import CancellerSelection
from tutor_app.practice.controllers.chord_editor import ChordEditor
from tutor_app.practice.controllers.device_connection import DeviceConnection
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.playback_control import PlaybackControl
from tutor_app.practice.controllers.practice_settings import PracticeSettings
from tutor_app.practice.controllers.preferences import Preferences
from tutor_app.practice.controllers.song_analyses import SongAnalyses
from tutor_app.practice.controllers.take_list import TakeList
from tutor_app.practice.controllers.take_recording import TakeRecording
from tutor_app.practice.controllers.tutor.demo_lesson import DemoLesson
from tutor_app.practice.controllers.tutor.history_access import HistoryAccess
from tutor_app.practice.controllers.tutor.live_marks import LiveMarks
from tutor_app.practice.controllers.tutor.loop_judge import LoopJudge
from tutor_app.practice.controllers.tutor.model_offer import ModelOffer
from tutor_app.practice.controllers.tutor.part_engraving import PartEngraving
from tutor_app.practice.controllers.tutor.practice_log import PracticeLog
from tutor_app.practice.controllers.tutor.take_reports import TakeReports
from tutor_app.practice.controllers.tutor.take_scores import TakeScores
from tutor_app.practice.controllers.tutor.target_selection import TargetSelection
from tutor_app.practice.controllers.tutor.tuner import Tuner
from tutor_app.practice.feedback.part_page import PartPage
from tutor_app.practice.feedback.reports import JUDGED_METHODS, Report
from tutor_app.practice.feedback.views import TutorView, ViewRequest
from tutor_app.practice.snapshot import Mode, Severity
from tutor_app.practice.songs.song import Song
from tutor_app.practice.takes.export import check_destination
from tutor_app.scores.engraving.lines import Style
from tutor_app.storage.history import History
from tutor_app.storage.home import Home
from tutor_app.storage.takes.take import Take


class Tutor:
    def __init__(
        self,
        home: Home,
        jobs: JobRunner,
        notices: Notices,
        *,
        preferences: Preferences,
        connection: DeviceConnection,
        cleaning: CancellerSelection,
        playback: PlaybackControl,
        practice: PracticeSettings,
        analyses: SongAnalyses,
        chords: ChordEditor,
        recording: TakeRecording,
        take_list: TakeList,
    ) -> None:
        self._jobs, self._notices, self._preferences = jobs, notices, preferences
        self._connection, self._cleaning, self._playback = connection, cleaning, playback
        self._practice, self._analyses, self._chords = practice, analyses, chords
        self._recording, self._take_list = recording, take_list
        self.wanted = ViewRequest()
        self.history = history = HistoryAccess(History(home.history), notices)
        self.take_reports = TakeReports(history, jobs, notices)
        self._take_scores = TakeScores(history, jobs)
        self.model_offer = ModelOffer(self.take_reports, jobs, notices)
        self.targets = TargetSelection(home.songs, jobs, notices)
        self._practice_log = PracticeLog(history, jobs)
        self._tuner, self._loop_judge = Tuner(notices), LoopJudge(practice, jobs)
        self.demo_lesson = DemoLesson(practice, take_list, self.targets, self._practice_log, jobs)
        self.engraving, self._live_marks = PartEngraving(jobs), LiveMarks(jobs)
        self._song: Song | None = None
        self._reference: tuple[tuple[object, ...], JudgingReference] | None = None

    def want(self, wanted: ViewRequest) -> None:
        self.wanted = wanted

    def practise(self, report: Report, advice: Advice) -> None:
        """Loop the passage that some advice is about, slower than it was played."""
        if song := self._song:
            start_s, stop_s = advice.loop_s
            start_s = min(start_s, song.view.duration_s - SHORTEST_LOOP_S)
            self._recording.stop()
            loop = Loop(start_s, max(stop_s, start_s + SHORTEST_LOOP_S))
            self._practice.practise(loop, report.slower(advice))
            self._playback.play()

    def pin_bar(self, bar: int) -> None:
        self.targets.pin(bar, self._playback.song_s)

    def save(self, take: Take, path: Path, data: bytes) -> None:
        def write() -> None:
            check_destination(take, path)
            with replacing(path) as new:
                new.write_bytes(data)
            self._notices.show("export", Severity.INFO, f"Exported to {path}.")

        self._jobs.start(lambda _: write(), queue=Queue.ORDERED)

    def engrave_for_print(
        self, report: Report, style: Style, then: Callable[[PartPage | None], object]
    ) -> None:
        semitones = round(report.passes[-1].semitones) if report.passes else 0
        above = INSTRUMENT_KEYS[report.naming.instrument_key]
        self.engraving.engrave_whole(self.targets.part, semitones, above, style, then)

    def tick(self) -> None:
        playback, wanted = self._playback, self.wanted
        song, state, engine = playback.song, self._practice.state, self._connection.engine
        if song is not self._song:
            self._song = song
            self.targets.set_song(song)
        if state.beats_sought and not self.targets.loading:
            self.targets.follow_beats(state.grid)
        training = playback.programme.training
        examining = bool(training and training.trainer.by_credit and not playback.replay)
        reference = self._current_reference()
        self.take_reports.tick(
            song.id if song else "", self._take_list.takes, reference, wanted.reports
        )
        self.targets.seek_in_takes(self.take_reports.reports.values())
        self._take_scores.tick(song.id if song else None, self._take_list.takes)
        self.model_offer.tick()
        self._tuner.tick(engine if wanted.tuner else None)
        self._loop_judge.tick(engine, self._cleaning.method, reference, on=examining)
        practising = self._recording.mode in (Mode.PLAYING, Mode.RECORDING) and not playback.replay
        self._practice_log.count(song, playback.song_s if practising else None)
        self._tick_page(reference, playback.song_s if practising else None)
        if song and wanted.progress:
            self._practice_log.read(song, state)
        self.demo_lesson.tick(song)

    def view(self) -> TutorView:
        return TutorView(
            pitch=self._tuner.pitch,
            song_a4_hz=self._song_a4_hz(),
            song_key=self._song_key(),
            reports=self.take_reports.reports,
            scores=self._take_scores.scores,
            failures=self.take_reports.failures,
            target=self.targets.view,
            page=self.engraving.page,
            page_failure=self.engraving.failure,
            heard=self._live_marks.heard,
            own_track=self.targets.own_track,
            progress=self._practice_log.progress,
            verdict=self._loop_judge.verdict,
            busy=any(one.busy for one in (self.take_reports, self.engraving, self._live_marks))
            or self._jobs.pending(Queue.ORDERED) > 0,
        )

    def close(self) -> None:
        self._tuner.close(timeout_s=1.0)
        self.engraving.close()
        self._practice_log.save()

    def _tick_page(self, reference: JudgingReference | None, song_s: float | None) -> None:
        part, style = self.targets.part, self.wanted.part
        above = INSTRUMENT_KEYS[self._preferences.settings.naming.instrument_key]
        self.engraving.tick(part, self._practice.state.semitones, above, style)
        marking = part and style and self._cleaning.method in JUDGED_METHODS
        self._live_marks.tick(
            self._connection.engine,
            reference if marking else None,
            song_s,
            recording=self._recording.mode is Mode.RECORDING,
        )

    def _current_reference(self) -> JudgingReference | None:
        """Return None until all of it is known, then one object for as long as nothing changes."""
        state, part = self._practice.state, self.targets.part
        if not (self._analyses.finished(TUNING) and state.beats_sought) or self.targets.loading:
            return None
        if (harmony := self._chords.harmony) is None or not self._analyses.finished(ATTACKS):
            return None
        naming = self._preferences.settings.naming
        sources = self._song, state.grid, part, naming, harmony
        if not self._reference or sources != self._reference[0]:
            tuning_cents, target = self._analyses.result(TUNING), part.target() if part else None
            attacks = self._analyses.result(ATTACKS)
            reference = JudgingReference(state.grid, tuning_cents, target, naming, harmony, attacks)
            self._reference = sources, reference
        return self._reference[1]

    def _song_key(self) -> Key | None:
        chart, naming = self._chords.chart, self._preferences.settings.naming
        span = chart.harmony.key_at(self._playback.song_s) if chart else None
        return span.key.transposed(-INSTRUMENT_KEYS[naming.instrument_key]) if span else None

    def _song_a4_hz(self) -> float | None:
        if (cents := self._analyses.result(TUNING)) is None:
            return None
        naming = self._preferences.settings.naming
        return round(a4_hz(naming.nearest_tuning_cents(cents + self._practice.state.cents)), 1)
