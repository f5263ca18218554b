"""Switching the monitor on and off, safely."""

from tutor_app.audio.device import DeviceId
from tutor_app.jobs.job import Job
from tutor_app.practice.controllers.device_connection import DeviceConnection
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.preferences import Preferences
from tutor_app.practice.snapshot import Remedy, Severity
from tutor_app.realtime.cleaning.monitor import Monitor
from tutor_app.realtime.devices.card import OutputStream, choose
from tutor_app.realtime.devices.streams import close_soon
from tutor_app.realtime.engine import Engine

KEY = "monitor"
MAY_HOWL = (
    "Hearing yourself on the speakers that play the backing can howl, and spoils the cleaning: "
    "choose headphones in Settings."
)
HOWLED = "Hearing yourself was switched off because it began to howl: use headphones."
LOST = "The headphones are not responding: check that they are plugged in."


class MonitorSwitch:
    def __init__(
        self, connection: DeviceConnection, preferences: Preferences, notices: Notices
    ) -> None:
        self._connection, self._preferences, self._notices = connection, preferences, notices
        self._opening: Job[OutputStream] | None = None
        self._monitor: Monitor | None = None
        self._chosen: DeviceId | None = None
        self._on_speakers = False
        connection.before_closing.append(self._switch_off)

    @property
    def on(self) -> bool:
        return bool(self._opening or self._monitor)

    def switch(self, on: bool, on_speakers: bool) -> None:
        if not (engine := self._connection.engine):
            return
        self._switch_off(engine)
        self._notices.dismiss(KEY)
        if on:
            self._chosen = self._preferences.settings.monitor_output
            device = choose(self._connection.devices, self._chosen, "output")
            self._on_speakers = device.id == engine.streams.output.device.id
            if self._on_speakers and not on_speakers:
                self._notices.show(KEY, Severity.WARNING, MAY_HOWL, Remedy.MONITOR_ANYWAY)
            else:
                card = self._connection.card
                self._opening = Job(
                    lambda _: card.open_output(device, quick=True), discard=close_soon
                ).start()

    def tick(self) -> None:
        if not (engine := self._connection.engine) or not self.on:
            return
        if self._chosen != self._preferences.settings.monitor_output:
            self.switch(True, False)
        elif (opening := self._opening) and opening.done:
            self._opening = None
            try:
                self._monitor = Monitor(
                    opening.result(), engine.rate, on_speakers=self._on_speakers
                )
            except Exception as error:
                self._notices.report(error, KEY)
            engine.cleaning.monitor = self._monitor
        elif (monitor := self._monitor) and (monitor.howled or monitor.lost):
            self._switch_off(engine)
            self._notices.warn(KEY, HOWLED if monitor.howled else LOST)

    def _switch_off(self, engine: Engine) -> None:
        engine.cleaning.monitor = None
        if self._opening:
            self._opening.cancel()
        if self._monitor:
            close_soon(self._monitor.stream, wait_s=0.1)
        self._opening = self._monitor = None
