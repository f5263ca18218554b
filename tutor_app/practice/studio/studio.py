"""A session's parts, wired together. All of it runs on the control thread."""

from collections.abc import Callable

from tutor_app.audio.card import Card
from tutor_app.audio.demo_card import DemoCard
from tutor_app.audio.portaudio import PortAudioCard
from tutor_app.practice.snapshot import SILENCE_DB, Severity, Snapshot
from tutor_app.practice.storage.home import Home
from tutor_app.practice.studio.deck import Deck
from tutor_app.practice.studio.drill import Drill
from tutor_app.practice.studio.jobs import Jobs
from tutor_app.practice.studio.link import Link
from tutor_app.practice.studio.live_cleaning import LiveCleaning
from tutor_app.practice.studio.monitoring import Monitoring
from tutor_app.practice.studio.notices import Notices
from tutor_app.practice.studio.player import Player
from tutor_app.practice.studio.preferences import Preferences
from tutor_app.practice.studio.pulse import Pulse
from tutor_app.practice.studio.shelf import Shelf
from tutor_app.practice.studio.songs import Songs
from tutor_app.practice.takes.library import Library
from tutor_app.practice.takes.recorder import low_space_warning
from tutor_app.practice.takes.take import Take
from tutor_app.practice.tutor.tutor import Tutor

_IDLE = Snapshot()
NO_CARD = "No mic or no speakers were found, so this is the demo room. Connect them, then leave it."


class Studio:
    def __init__(self, home: Home, notices: Notices, *, demo: bool, card: Card | None) -> None:
        self._real_card = card if card and not demo else PortAudioCard()
        self._demo_card = (
            card if card and demo else DemoCard(ears=None if card else self._real_card)
        )
        self._notices = notices
        self._may_fall_back = not demo
        self.demo = demo
        self.preferences = preferences = Preferences(home.settings, notices)
        preferences.set_demo(demo)
        self.jobs = Jobs(notices)
        self.link = link = Link(self._demo_card if demo else self._real_card, preferences, notices)
        self.cleaning = LiveCleaning(link, preferences, notices, home.rooms)
        self.monitoring = Monitoring(link, preferences, notices)
        self.player = Player(link, preferences)
        self.shelf = Shelf(Library(home.takes), self.jobs, preferences, notices)
        self.drill = Drill(self.player, home.songs, notices)
        self.pulse = Pulse(self.player, self.drill, notices)
        self.deck = Deck(link, self.player, self.drill, self.shelf, preferences, notices)
        self.songs = Songs(self.deck, self.shelf, self.jobs, preferences, notices)
        self.tutor = Tutor(self, home, notices)

    def start(self) -> None:
        if self.demo:
            self.songs.open_demo_tune()
        self.shelf.recover()
        self._notices.hold("space", low_space_warning(self.shelf.library.root, 48_000, 2))

    def set_demo(self, demo: bool, *, keep_song: bool = False) -> None:
        self._may_fall_back = False
        if demo == self.demo:
            return
        self.demo = demo
        self._notices.dismiss("no card")
        self.link.use(self._demo_card if demo else self._real_card)
        self.preferences.set_demo(demo)
        if demo and not keep_song:
            self.songs.open_demo_tune()
        elif not demo and not (self.player.song and self.player.song.view.path):
            self.songs.cancel()
            self.deck.set_song(None)

    def start_metronome(self) -> None:
        self.songs.open_metronome()
        self.player.play()

    def change_beats(self, command: Callable[..., None], *arguments: object) -> None:
        """A take to the metronome alone keeps the one tempo that it began with."""
        if not (self.deck.busy and self.player.song and self.player.song.view.is_metronome):
            command(*arguments)

    def delete_take(self, take: Take) -> None:
        if self.player.replay and self.player.replay.take.folder == take.folder:
            self.player.leave_replay()
        self.shelf.delete(take)

    def tick(self) -> None:
        self.link.tick(busy=self.deck.busy)
        if self._may_fall_back and self.link.cardless:
            self.set_demo(True, keep_song=self.songs.asked)
            self._notices.show("no card", Severity.WARNING, NO_CARD)
        self._may_fall_back &= not self.link.engine
        self.deck.tick()
        self.cleaning.tick(self.deck.mode, replaying=bool(self.player.replay))
        for part in (self.monitoring, self.jobs, self.songs, self.shelf, self.preferences):
            part.tick()
        self.drill.tick()
        self.pulse.tick()
        self.tutor.tick()
        if replay := self.player.replay:
            for take in self.shelf.takes:
                if take.folder == replay.take.folder and take.name != replay.take.name:
                    self.player.follow_take(take)

    def snapshot(self) -> Snapshot:
        engine, player = self.link.engine, self.player
        return Snapshot(
            settings=self.preferences.settings,
            demo=self.demo,
            devices=self.link.devices,
            connection=self.link.connection,
            song=player.song.view if player.song else None,
            state=self.drill.state,
            training=player.programme.training,
            loop_from_s=self.drill.loop_from_s,
            resting=player.resting,
            take_start_s=self.deck.take_start_s,
            replay=player.replay,
            mode=self.deck.mode,
            position_s=player.position_s,
            recorded_s=self.deck.recorded_s,
            hear=player.hear,
            monitoring=self.monitoring.on,
            level_db=engine.meter.level_db if engine else SILENCE_DB,
            clipping=bool(engine and engine.meter.clipping),
            status=engine.status if engine else _IDLE.status,
            method=self.cleaning.method,
            takes=self.shelf.takes,
            lesson=self.tutor.lesson(),
            can_undo_delete=bool(self.shelf.binned),
            banners=self._notices.banners(),
            jobs=self.jobs.views(),
        )

    def close(self) -> None:
        """The take comes first, and what a broken driver can hold up comes last."""
        self.deck.pause()
        self.preferences.save()
        self.drill.save()
        self.jobs.close(timeout_s=1.0)
        self.shelf.tick()
        self.tutor.close()
        self.deck.wait_for_disk()
        self.link.close()
