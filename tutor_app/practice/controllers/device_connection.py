"""Keeping the chosen devices open, and opening them again when they come back."""

import time
from collections.abc import Callable

from tutor_app.audio.device import Device
from tutor_app.errors import WoodshedError
from tutor_app.jobs.job import Job
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.preferences import Preferences
from tutor_app.practice.snapshot import Connection, Remedy, Severity
from tutor_app.realtime.devices.card import Card, choose
from tutor_app.realtime.devices.streams import Streams
from tutor_app.realtime.engine import Engine
from tutor_app.storage.settings import Settings

RETRY_S = 1.0
PATIENCE_S = 10.0
NO_ANSWER = "The computer's sound system is not answering: unplug the device and plug it in again."


class DeviceConnection:
    """One pair of streams stays open across takes, since each opening has another delay."""

    def __init__(self, card: Card, preferences: Preferences, notices: Notices) -> None:
        self.card = card
        self.devices: tuple[Device, ...] = ()
        self.engine: Engine | None = None
        """Only while both devices run."""
        self.connection: Connection | None = None
        self.cardless = False
        """The last try found no input or no output at all."""
        self.before_closing: list[Callable[[Engine], None]] = []
        self._preferences, self._notices = preferences, notices
        self._opening: Job[Engine] | None = None
        self._chosen: object = None
        self._retry_at = 0.0
        self._lost = False
        """The devices were working, and the banner that says which one stopped is to stay."""

    def use(self, card: Card) -> None:
        self.close()
        self.card, self.devices, self.cardless, self._lost = card, (), False, False
        self._say(None)

    def close(self) -> None:
        """Let go of the devices. The next tick opens them anew."""
        if opening := self._opening:
            self._opening = None
            opening.cancel()
            opening.wait(0.3)
        if engine := self.engine:
            try:
                for callback in self.before_closing:
                    callback(engine)
            finally:
                self.engine = self.connection = None
                engine.close()
        self._retry_at = 0.0

    def tick(self, *, busy: bool) -> None:
        """While `busy`, a change of devices waits."""
        settings = self._preferences.settings
        chosen = settings.input, settings.output, settings.input_channels
        if self.engine and self.engine.fault:
            self._fail(self.engine.fault)
            self._lost = True
        elif chosen != self._chosen and not busy:
            self._chosen, self._lost = chosen, False
            self.close()
        if self._opening:
            self._follow(self._opening)
        elif not self.engine and time.monotonic() >= self._retry_at:
            card = self.card
            self._opening = Job(lambda _: self._open(card, settings), discard=Engine.close).start()
        if self.engine and (connection := _describe(self.engine)) != self.connection:
            self.connection = connection

    def _open(self, card: Card, settings: Settings) -> Engine:
        devices: tuple[Device, ...] = ()
        try:
            devices = card.devices()
        finally:
            if card is self.card:
                self.devices = self.devices if devices == self.devices else devices
                self.cardless = not any(d.inputs for d in devices) or not any(
                    d.outputs for d in devices
                )
        mic = choose(devices, settings.input, "input")
        speakers = choose(devices, settings.output, "output")
        return Engine(Streams.open(card, mic, speakers, settings.input_channels))

    def _follow(self, opening: Job[Engine]) -> None:
        if not opening.done:
            if opening.elapsed_s > PATIENCE_S:
                self._say(NO_ANSWER)
            return
        self._opening = None
        try:
            self.engine = opening.result()
        except Exception as error:
            self._fail(error)
        else:
            self._lost = False
            self._say(None)
            self._notices.hold("headset", self.engine.streams.warning())

    def _fail(self, error: Exception) -> None:
        expected = isinstance(error, WoodshedError)
        if not expected:
            self._notices.report(error)
        elif not self._lost:
            self._say(f"{error} Woodshed will connect by itself.")
        self.close()
        self._retry_at = time.monotonic() + (RETRY_S if expected else PATIENCE_S)

    def _say(self, trouble: str | None) -> None:
        self._notices.hold("devices", trouble, Severity.ERROR, Remedy.CHOOSE_DEVICES)


def _describe(engine: Engine) -> Connection:
    streams = engine.streams
    in_use = tuple(streams.channels[index] for index in engine.cleaning.status.channels)
    return Connection(
        streams.input.device, streams.output.device, engine.rate, in_use, streams.dropouts
    )
