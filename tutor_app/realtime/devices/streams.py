"""An input and an output, opened together."""

import time
from dataclasses import dataclass

from tutor_app.audio.device import Device
from tutor_app.dsp.arrays import Audio
from tutor_app.errors import WoodshedError
from tutor_app.jobs.job import Job
from tutor_app.realtime.devices.card import Card, InputStream, OutputStream, Stream

MAX_SEARCHED_INPUTS = 8
"""Unless inputs are chosen, this many are recorded and searched for the instrument."""
HEADSET_RATE = 24_000
"""Bluetooth headsets run at this rate or less while their mic is on."""


@dataclass(frozen=True)
class Streams:
    input: InputStream
    output: OutputStream
    channels: tuple[int, ...]
    """The device's inputs that are read."""

    @staticmethod
    def open(card: Card, input: Device, output: Device, chosen: tuple[int, ...]) -> "Streams":
        """Open the chosen inputs, or else all that might have the instrument."""
        searched = 2 if input.inputs_are_claimed else MAX_SEARCHED_INPUTS
        channels = chosen or tuple(range(min(input.inputs, searched)))
        if max(channels) >= input.inputs:
            raise WoodshedError(f"{input.id.name} has no input {max(channels) + 1}.")
        # Asked for one channel, a sound server would mix all of them into it.
        mic = card.open_input(input, min(max(*channels, 1) + 1, input.inputs))
        try:
            return Streams(mic, card.open_output(output), channels)
        except BaseException:
            close_soon(mic)
            raise

    @property
    def latency_s(self) -> float:
        """The drivers' guess at the way from the output's queue through the room to the input."""
        return self.input.latency_s + self.output.latency_s

    @property
    def dropouts(self) -> int:
        return self.input.dropouts + self.output.dropouts

    def read(self) -> Audio:
        return self.input.read()[list(self.channels)]

    def warning(self) -> str | None:
        for stream in (self.input, self.output):
            if stream.rate <= HEADSET_RATE:
                return (
                    f"{stream.device.id.name} runs at only {stream.rate / 1000:g} kHz, like a "
                    "headset on a call, so takes will sound dull: use another mic if you can."
                )
        return None


def close_soon(*streams: Stream, wait_s: float = 0.5) -> None:
    """Close streams on other threads, because a broken driver may never return."""
    deadline = time.monotonic() + wait_s
    for stream in streams:
        _closing(stream).wait(max(deadline - time.monotonic(), 0))


def _closing(stream: Stream) -> Job[None]:
    return Job(lambda _: stream.close(), title="closing").start()
