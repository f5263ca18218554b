"""A session's parts, wired together. All of it runs on the control thread."""

from collections.abc import Callable

from tutor_app.analysis.analysers import BEATS
from tutor_app.demo.card import DemoCard
from tutor_app.jobs.runner import JobRunner, Queue
from tutor_app.practice.controllers.beat_editor import BeatEditor
from tutor_app.practice.controllers.canceller_selection import CancellerSelection
from tutor_app.practice.controllers.chord_editor import ChordEditor
from tutor_app.practice.controllers.device_connection import DeviceConnection
from tutor_app.practice.controllers.disk_space import DiskSpace
from tutor_app.practice.controllers.monitor_switch import MonitorSwitch
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.plan.plan_editor import PlanEditor
from tutor_app.practice.controllers.plan.plan_runner import PlanRunner
from tutor_app.practice.controllers.playback_control import PlaybackControl
from tutor_app.practice.controllers.practice_settings import PracticeSettings
from tutor_app.practice.controllers.preferences import Preferences
from tutor_app.practice.controllers.resume_point import ResumePoint
from tutor_app.practice.controllers.song_analyses import SongAnalyses
from tutor_app.practice.controllers.song_library import SongLibrary
from tutor_app.practice.controllers.song_opener import SongOpener
from tutor_app.practice.controllers.sound_bank_choice import SoundBankChoice
from tutor_app.practice.controllers.take_list import TakeList
from tutor_app.practice.controllers.take_recording import TakeRecording
from tutor_app.practice.controllers.take_transfers import TakeTransfers
from tutor_app.practice.controllers.track_mixer import TrackMixer
from tutor_app.practice.controllers.tutor.tutor import Tutor
from tutor_app.practice.library.views import Listing
from tutor_app.practice.snapshot import Severity, Snapshot
from tutor_app.practice.songs.song import DEMO_ID, Song
from tutor_app.realtime.devices.card import Card
from tutor_app.realtime.devices.portaudio import PortAudioCard
from tutor_app.realtime.meter import SILENCE_DB
from tutor_app.realtime.recorder import low_space_warning
from tutor_app.storage.home import Home
from tutor_app.storage.takes.library import Library
from tutor_app.storage.takes.take import Take

_IDLE, _NO_SONGS = Snapshot(), Listing()
NO_CARD = (
    "No mic or no speakers were found, so this is the demo room, which records a simulated player. "
    "Connect them, then leave it."
)
LEFT_DEMO = "You have left the demo room, so that it is you who is recorded."


class Controllers:
    def __init__(self, home: Home, notices: Notices, *, demo: bool, card: Card | None) -> None:
        self._real_card = card if card and not demo else PortAudioCard()
        self._demo_card = (
            card if card and demo else DemoCard(ears=None if card else self._real_card)
        )
        self._notices = notices
        self._may_fall_back = not demo
        self._has_own_devices = not (card and demo)
        self._song: Song | None = None
        self.demo = demo
        self.preferences = preferences = Preferences(home.settings, notices)
        preferences.set_demo(demo)
        self.jobs = JobRunner(notices.report)
        self.connection = connection = DeviceConnection(
            self._demo_card if demo else self._real_card, preferences, notices
        )
        self.cleaning = CancellerSelection(connection, preferences, notices, home.rooms)
        self.monitoring = MonitorSwitch(connection, preferences, notices)
        self.playback = PlaybackControl(connection, preferences)
        self.take_list = TakeList(Library(home.takes), self.jobs, preferences, notices)
        self.practice = PracticeSettings(self.playback, home.songs, notices)
        self.transfers = TakeTransfers(self.take_list, self.practice.as_mixed, self.jobs, notices)
        self.analyses = SongAnalyses(home.songs, self.jobs, notices)
        self.beat_editor = BeatEditor(self.playback, self.practice, self.analyses, notices)
        self.chord_editor = ChordEditor(self.playback, self.practice, self.analyses, preferences)
        self.recording = TakeRecording(
            connection,
            self.cleaning,
            self.playback,
            self.practice,
            self.take_list,
            self.jobs,
            preferences,
            notices,
        )
        self.library = SongLibrary(home, self.take_list, self.jobs, preferences, notices)
        self._resume_point = ResumePoint(self.library, self.playback)
        self.songs = SongOpener(
            self.recording,
            self.take_list,
            self.library,
            self._resume_point,
            self.jobs,
            preferences,
            notices,
        )
        self.tutor = Tutor(
            home,
            self.jobs,
            notices,
            preferences=preferences,
            connection=connection,
            cleaning=self.cleaning,
            playback=self.playback,
            practice=self.practice,
            analyses=self.analyses,
            chords=self.chord_editor,
            recording=self.recording,
            take_list=self.take_list,
        )
        self.disk_space = DiskSpace(
            self.library, self.take_list, self.playback, self.tutor.take_reports, self.jobs, notices
        )
        self.mixer = TrackMixer(self.playback, self.practice, self.tutor.targets, notices)
        self.sound_banks = SoundBankChoice(self.songs, self.playback, self.jobs, preferences)
        self.plan_editor = PlanEditor(
            self.tutor.history, self.playback, self.practice, home.songs, self.jobs
        )
        self.plan = PlanRunner(
            self.plan_editor, connection, self.playback, self.practice, self.recording, self.songs
        )

    def start(self) -> None:
        self.library.start()
        if self.demo:
            self.songs.open_demo_tune()
        self._notices.hold("space", low_space_warning(self.take_list.library.root, 48_000, 2))

    def set_demo(self, demo: bool, *, keep_song: bool = False) -> None:
        self._may_fall_back = False
        if demo == self.demo:
            return
        self.demo = demo
        self._notices.dismiss("no card")
        self.connection.use(self._demo_card if demo else self._real_card)
        self.preferences.set_demo(demo)
        if keep_song:
            return
        if demo:
            self.songs.open_demo_tune()
        elif not (self.playback.song and self.playback.song.view.path):
            self.songs.cancel()
            self.recording.set_song(None)

    def start_metronome(self) -> None:
        self.songs.open_metronome()
        self.playback.play()

    def change_beats(self, command: Callable[..., None], *arguments: object) -> None:
        """A take to the metronome alone keeps the one tempo that it began with."""
        if not (
            self.recording.busy and self.playback.song and self.playback.song.view.is_metronome
        ):
            command(*arguments)

    def delete_take(self, take: Take) -> None:
        if self.playback.replay and self.playback.replay.take.folder == take.folder:
            self.playback.leave_replay()
        self.take_list.delete(take)

    def tick(self) -> None:
        self.connection.tick(busy=self.recording.busy)
        if self._may_fall_back and self.connection.cardless:
            self.set_demo(True, keep_song=self.songs.asked)
            self._notices.show("no card", Severity.WARNING, NO_CARD)
        self._may_fall_back &= not self.connection.engine
        self.recording.tick()
        self.cleaning.tick(self.recording.mode, replaying=bool(self.playback.replay))
        for part in (self.monitoring, self.jobs, self.songs, self.take_list, self.preferences):
            part.tick()
        self._leave_demo_for_own_song()
        self.practice.tick()
        self.analyses.tick(self.playback.song, skip=[] if self.beat_editor.seeking else [BEATS])
        self.beat_editor.tick()
        self.chord_editor.tick()
        self.tutor.tick()
        self.mixer.tick()
        self._resume_point.tick()
        self.disk_space.tick()
        self.library.tick(
            busy=self.recording.busy or self.songs.opening,
            playing=self.playback.playing,
            sources=(self.tutor.history.revision, self.practice.saves, self.chord_editor.chart),
            settled=not self.jobs.pending(Queue.ORDERED),
        )
        self._tick_plan()
        if replay := self.playback.replay:
            for take in self.take_list.takes:
                if take.folder == replay.take.folder and take != replay.take:
                    self.playback.follow_take(take)

    @property
    def moving(self) -> bool:
        engine = self.connection.engine
        return self.playback.playing or bool(engine and engine.cleaning.pitch_tracker)

    @property
    def expecting(self) -> bool:
        return bool(self.jobs.pending()) and not self.recording.busy

    def follow_playhead(self) -> None:
        self.playback.follow_playhead()

    def snapshot(self) -> Snapshot:
        engine, playback = self.connection.engine, self.playback
        return Snapshot(
            settings=self.preferences.settings,
            demo=self.demo,
            devices=self.connection.devices,
            connection=self.connection.connection,
            song=playback.song.view if playback.song else None,
            opening=self.songs.opening,
            library=self.library.view,
            plan=self.plan.view,
            space=self.disk_space.view,
            state=self.practice.state,
            chart=self.chord_editor.chart,
            training=playback.programme.training,
            loop_from_s=self.practice.loop_from_s,
            resting=playback.resting,
            take_start_s=self.recording.take_start_s,
            replay=playback.replay,
            mode=self.recording.mode,
            position_s=playback.position_s,
            recorded_s=self.recording.recorded_s,
            hear=playback.hear,
            monitoring=self.monitoring.on,
            level_db=round(engine.capture.meter.level_db * 2) / 2 if engine else SILENCE_DB,
            clipping=bool(engine and engine.capture.meter.clipping),
            status=engine.cleaning.status if engine else _IDLE.status,
            method=self.cleaning.method,
            takes=self.take_list.takes,
            tutor=self.tutor.view(),
            can_undo_delete=bool(self.take_list.binned),
            banners=self._notices.banners(),
            jobs=self.jobs.views(),
        )

    def close(self) -> None:
        """The take comes first, and what a broken driver can hold up comes last."""
        self.recording.pause()
        self.preferences.save()
        self.practice.save()
        self._resume_point.save()
        self.tutor.close()
        self.jobs.close(timeout_s=2.0)
        self.library.close()
        self.take_list.tick()
        self.recording.wait_for_disk()
        self.connection.close()

    def _tick_plan(self) -> None:
        """In the demo room it has only the open song, because opening another would leave."""
        working = any(job.subject for job in self.jobs.views())
        judged = not (self.recording.saving or working or self.tutor.take_reports.busy)
        listing = _NO_SONGS if self.demo else self.library.view.listing
        self.plan_editor.tick(listing, wanted=self.plan.wants_items, judged=judged)
        self.plan.tick(judged=judged)

    def _leave_demo_for_own_song(self) -> None:
        before, song = self._song, self.playback.song
        self._song = song
        changed = song and song is not before and song.id != DEMO_ID
        if changed and self.demo and self._has_own_devices:
            self.set_demo(False, keep_song=True)
            self._may_fall_back = True
            self._notices.show("no card", Severity.INFO, LEFT_DEMO)
