"""Running the right canceller on the open devices, and saying when it is in trouble."""

from dataclasses import replace
from pathlib import Path

from tutor_app.cancel.interface import Trouble
from tutor_app.cancel.options import Options
from tutor_app.practice.cleaning import kernels
from tutor_app.practice.controllers.device_connection import DeviceConnection
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.preferences import Preferences
from tutor_app.practice.snapshot import Mode, Severity
from tutor_app.realtime.engine import Engine
from tutor_app.realtime.meter import DEAD_MIC
from tutor_app.storage.rooms import load_room, room_path, save_room, speaker_path
from tutor_app.storage.settings import Settings

STAND_IN = "sbw"
"""It needs no compiling, and takes over if the room model fails."""
BEHIND_SHOWN_S = 10.0
"""The computer counts as busy for this long after the cleaning last fell behind."""
BUSY = (
    "The computer is busy, so the live views and the tuner have gaps. "
    "Takes do not, and are cleaned in full afterwards."
)


def cleaning_options(settings: Settings) -> Options:
    """Two inputs that the user has chosen are a pair, whatever they sound like."""
    paired = len(settings.input_channels) == 2
    return replace(settings.options, mics=2) if paired else settings.options


class CancellerSelection:
    def __init__(
        self, connection: DeviceConnection, preferences: Preferences, notices: Notices, rooms: Path
    ) -> None:
        self.method = ""
        self._connection, self._preferences, self._notices = connection, preferences, notices
        self._rooms = rooms
        self._options: Options | None = None
        self._failed = False
        self._was_playing = False
        connection.before_closing.append(self._detach)

    def tick(self, mode: Mode, *, replaying: bool) -> None:
        engine, playing = self._connection.engine, mode is not Mode.STOPPED
        if engine:
            self._choose(engine, busy=mode in (Mode.RECORDING, Mode.SOUND_CHECK))
            if self._was_playing and not playing:
                self._remember_room(engine)
        self._was_playing = playing
        troubles = set(
            engine.cleaning.status.troubles if engine and playing and not replaying else ()
        )
        behind = engine is not None and engine.cleaning.since_behind_s < BEHIND_SHOWN_S
        if behind:  # the gaps in what the canceller hears can pass for any of the others
            troubles &= {Trouble.CLIPPING}
        shown = behind and not replaying  # a replay's views do not come from the live cleaning
        self._notices.hold("busy", BUSY if shown else None, Severity.INFO)
        if engine and mode is Mode.RECORDING and engine.capture.meter.clipping:
            troubles.add(Trouble.CLIPPING)
        for trouble in Trouble:
            self._notices.hold(trouble.name.lower(), trouble.value if trouble in troubles else None)
        self._notices.hold("dead mic", DEAD_MIC if engine and engine.capture.meter.dead else None)

    def speaker_file(self) -> Path | None:
        """Where the open devices' loudspeaker model is kept."""
        if not (engine := self._connection.engine):
            return None
        return speaker_path(self._rooms, engine.streams.input.device, engine.streams.output.device)

    def _choose(self, engine: Engine, *, busy: bool) -> None:
        from tutor_app.cancel.methods import make_canceller

        if engine.cleaning.fault and not self._failed:
            self._notices.report(engine.cleaning.fault)
            self._failed, self.method = True, ""
        settings = self._preferences.settings
        method = settings.method if kernels.ready() and not self._failed else STAND_IN
        options = cleaning_options(settings)
        if self.method and (busy or (method, options) == (self.method, self._options)):
            return
        self._remember_room(engine)
        self.method, self._options = method, options
        try:
            canceller = make_canceller(
                method,
                engine.rate,
                channels=len(engine.streams.channels),
                speakers=engine.streams.output.channels,
                options=options,
                room=load_room(self._room_path(engine)),
            )
            engine.cleaning.use_canceller(canceller)
        except Exception as error:
            engine.cleaning.fault = error

    def _remember_room(self, engine: Engine) -> None:
        if room := engine.cleaning.room():
            save_room(self._room_path(engine), room)

    def _room_path(self, engine: Engine) -> Path:
        streams = engine.streams
        return room_path(self._rooms, streams.input.device, streams.output.device, streams.channels)

    def _detach(self, engine: Engine) -> None:
        self.method, self._failed = "", False
        self._remember_room(engine)
