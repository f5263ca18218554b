"""The demo room as a sound card, with faults that can be switched on while it runs."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from tutor_app.audio.device import Device, DeviceId
from tutor_app.demo.player import DemoPlayer, tune_player
from tutor_app.demo.room import BLOCK_SAMPLES, Room, Scene
from tutor_app.dsp.arrays import Array, Audio
from tutor_app.dsp.fifo import Fifo
from tutor_app.errors import WoodshedError
from tutor_app.realtime.devices.card import Card, Cue, Cues, choose
from tutor_app.realtime.devices.clock_bridge import ClockBridge

MICS = DeviceId("Demo room mics", "Simulation")
SPEAKERS = DeviceId("Demo room speakers", "Simulation")
HEADPHONES = DeviceId("Demo room headphones", "Simulation")
SCENE = Scene(48_000, mics=2, speaker_db=-1)
"""At the window's first volume, the backing is about 3 dB louder than the player at the mics."""
_LONGEST_READ_S = 0.1  # a computer that cannot keep up slows the room down, and loses nothing


@dataclass
class Faults:
    unplugged: bool = False
    frozen: bool = False
    """The devices stay listed, and stop calling back."""
    hangs_on_close: bool = False
    reordered: bool = False
    stall_s: float = 0.0
    """Counts down while the speakers take nothing, and raise no flag."""
    swallow_s: float = 0.0
    """Counts down from the first sound, while the speakers wake up and play none of it."""
    mic: Callable[[Audio], Array] | None = None
    """Changes what the mics deliver: it can mute, clip, gate or rewire them."""


class DemoCard:
    """Time passes in the room as its input is read, `speed` times as fast as on the clock.

    Above a speed of 1 the engine reads it only while every part keeps up, so what happens in the
    room does not depend on how busy the computer is. With `ears`, a real card, the simulation
    can be heard on that card's default output.
    """

    def __init__(
        self,
        scene: Scene | None = None,
        *,
        speed: float = 1.0,
        inputs: int | None = None,
        output_rate: int | None = None,
        solo: Array | None = None,
        ears: Card | None = None,
    ) -> None:
        self.scene = scene or SCENE
        self.faults = Faults()
        self.speed = speed
        self.inputs = inputs or self.scene.mics
        self.output_rate = output_rate or self.scene.rate
        self.solo = solo
        self.ears = ears
        self.outputs: list[_Output] = []
        self.time_s = 0.0
        self.stop_at_s = math.inf
        """The room's time stands still once it gets here."""

    def devices(self) -> tuple[Device, ...]:
        flipped = self.faults.reordered
        devices = (
            Device(MICS, self.inputs, 0, self.scene.rate, is_default_input=True),
            Device(SPEAKERS, 0, 2, self.output_rate, is_default_output=not flipped),
            Device(HEADPHONES, 0, 2, self.output_rate, is_default_output=flipped),
        )
        return () if self.faults.unplugged else devices[:: -1 if flipped else 1]

    def open_input(self, device: Device, channels: int) -> "_Input":
        return _Input(self, device, channels)

    def open_output(self, device: Device, *, quick: bool = False) -> "_Output":
        stream = _Output(self, device, is_monitor=quick)
        self.outputs = [*self.outputs, stream]
        return stream


class _Stream:
    def __init__(self, card: DemoCard, device: Device, channels: int) -> None:
        if card.faults.unplugged:
            raise WoodshedError(f"{device.id.name} could not be opened, because it is unplugged.")
        self._card = card
        self.device, self.rate, self.channels = device, device.rate, channels
        self.latency_s = card.scene.latency_s / 2
        self.dropouts = 0

    def close(self) -> None:
        while self._card.faults.hangs_on_close:
            time.sleep(0.05)


class _Output(_Stream):
    block_samples = BLOCK_SAMPLES

    def __init__(self, card: DemoCard, device: Device, *, is_monitor: bool) -> None:
        super().__init__(card, device, 2)
        self.is_monitor = is_monitor
        # Beside the audio travel the song's time, in two terms for precision, its speed (0 outside
        # the song) and its key.
        self._queue = Fifo(6)
        self._lock = threading.Lock()
        self.played_samples = 0

    @property
    def queued_samples(self) -> int:
        return len(self._queue)

    def write(self, audio: Audio, cues: Cues = ()) -> None:
        rows = self._with_cues(audio, cues)
        with self._lock:
            self._queue.push(rows)

    def overwrite(self, position: int, audio: Audio, cues: Cues = ()) -> bool:
        rows = self._with_cues(audio, cues)
        with self._lock:
            if in_time := position >= self.played_samples + self.block_samples:
                kept = self._queue.pop(position - self.played_samples)
                self._queue.drop(len(self._queue))
                self._queue.push(kept)
                self._queue.push(rows)
        return in_time

    def _with_cues(self, audio: Audio, cues: Cues) -> Array:
        rows = np.zeros((6, audio.shape[1]), np.float32)
        rows[:2] = audio
        stops = [*(start for start, _ in cues), audio.shape[1]][1:]
        for (start, cue), stop in zip(cues, stops, strict=True):
            if cue:
                whole_s, fraction_s = divmod(cue.song_s, 1)
                rows[2:, start:stop] = [[whole_s], [fraction_s], [cue.speed], [cue.semitones]]
                rows[3, start:stop] += np.arange(stop - start) * (cue.speed / self.rate)
        return rows

    def take(self, samples: int) -> tuple[Audio, Cue | None]:
        """Return the next audio, and where in the song it begins."""
        with self._lock:
            queued = len(self._queue)
            self.dropouts += 0 < queued < samples
            self.played_samples += min(queued, samples)
            block = self._queue.pop(samples)
        seconds, fraction, speed, semitones = block[2:, 0].tolist()
        return block[:2], Cue(seconds + fraction, speed, semitones) if speed else None

    def close(self) -> None:
        self._card.outputs = [stream for stream in self._card.outputs if stream is not self]
        super().close()


class _Input(_Stream):
    read_every_s = 0.02  # under a frame of the window, since the playhead moves only with a read

    def __init__(self, card: DemoCard, device: Device, channels: int) -> None:
        super().__init__(card, device, channels)
        self._room = Room(card.scene, output_rate=card.output_rate)
        self._player = (
            tune_player(self.rate) if card.solo is None else DemoPlayer(card.solo, self.rate)
        )
        self._playing = Fifo(1, silence=round(card.scene.latency_s * self.rate))
        self._due = self._output_due = 0.0
        self._waking = False
        self._ears: ClockBridge | None = None
        if card.ears:
            with suppress(WoodshedError):
                output = card.ears.open_output(choose(card.ears.devices(), None, "output"))
                self._ears = ClockBridge(output, card.output_rate)
        self._read_at = time.monotonic()

    @property
    def speed(self) -> float:
        return self._card.speed

    @property
    def time_s(self) -> float:
        return self._card.time_s

    def read(self) -> Audio:
        card, before, self._read_at = self._card, self._read_at, time.monotonic()
        faults, left_s = card.faults, max(card.stop_at_s - card.time_s, 0)
        passed_s = min((self._read_at - before) * card.speed, _LONGEST_READ_S, left_s)
        card.time_s += passed_s
        if not (faults.unplugged or faults.frozen):
            self._due += passed_s * self.rate
        blocks, self._due = divmod(self._due, BLOCK_SAMPLES)
        if not blocks:
            return np.zeros((self.channels, 0), np.float32)
        mic = np.hstack([self._next_block() for _ in range(int(blocks))])
        if faults.mic:
            mic = faults.mic(mic)
        mic = np.pad(mic, ((0, max(self.channels - len(mic), 0)), (0, 0)))  # unused inputs
        return np.clip(mic[: self.channels], -1, 1).astype(np.float32)

    def close(self) -> None:
        if self._ears:
            self._ears.stream.close()
        super().close()

    def _next_block(self) -> Audio:
        card, block_s = self._card, BLOCK_SAMPLES / self.rate
        self._output_due += block_s * card.output_rate / (1 + card.scene.drift_ppm * 1e-6)
        samples = int(self._output_due)
        self._output_due -= samples
        speakers = np.zeros((2, samples), np.float32)
        monitor, cue = None, None
        for stream in card.outputs if card.faults.stall_s <= 0 else ():
            audio, place = stream.take(samples)
            if stream.device.id == SPEAKERS:
                speakers += audio
            if stream.is_monitor:
                monitor = audio
            else:
                cue = place
        card.faults.stall_s = max(card.faults.stall_s - block_s, 0)
        self._waking = card.faults.swallow_s > 0 and (self._waking or bool(speakers.any()))
        if self._waking:
            card.faults.swallow_s -= block_s
            speakers[:] = 0
        solo = self._player.play(cue)
        if self._ears:
            nearest = np.arange(samples) * BLOCK_SAMPLES // samples
            monitored = monitor is not None and cue is not None
            self._ears.write(monitor if monitored else speakers + solo[nearest])  # type: ignore[arg-type]
        self._room.send(speakers.clip(-1, 1))
        self._playing.push(solo[np.newaxis])
        return self._room.listen(self._playing.pop(BLOCK_SAMPLES)[0])[0]
