"""The sound card, as the rest of Woodshed sees it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

from tutor_app.audio.device import Device, DeviceId
from tutor_app.dsp.arrays import Audio
from tutor_app.errors import WoodshedError

Direction = Literal["input", "output"]


class Stream(Protocol):
    """An open device. No call but `close` blocks."""

    @property
    def device(self) -> Device: ...

    @property
    def rate(self) -> int: ...

    @property
    def channels(self) -> int: ...

    @property
    def latency_s(self) -> float:
        """What the driver says, which can be tens of milliseconds off."""

    @property
    def dropouts(self) -> int:
        """How often the device has said that it lost or lacked samples."""

    def close(self) -> None:
        """Let go of the device. A broken driver may never return."""


@dataclass(frozen=True)
class Cue:
    """Where in a song some audio begins, and how the song is being played."""

    song_s: float
    speed: float = 1.0
    semitones: float = 0.0
    run: int = 0
    """It changes whenever the song stops, jumps, or takes another speed or key."""
    jumps: int = 0
    """It changes only at a jump."""


Cues = Sequence[tuple[int, Cue | None]]
"""The samples at which the parts of some audio begin, each with its place in the song, if any."""


class InputStream(Stream, Protocol):
    @property
    def speed(self) -> float:
        """1, but for a simulation that outruns the clock. Its time passes only as it is read."""

    @property
    def read_every_s(self) -> float:
        """How long its samples should gather while a song plays, on its own clock."""

    @property
    def time_s(self) -> float:
        """A clock that runs at that speed, whether or not samples arrive."""

    def read(self) -> Audio:
        """Take the (channels, samples) that have arrived, which may be none."""


class OutputStream(Stream, Protocol):
    @property
    def queued_samples(self) -> int:
        """Written, and not yet taken by the device."""

    @property
    def played_samples(self) -> int:
        """Taken by the device so far. Any thread may ask."""

    @property
    def block_samples(self) -> int:
        """How many the device takes at a time."""

    def write(self, audio: Audio, cues: Cues = ()) -> None:
        """Queue (channels, samples). The device plays silence when the queue is empty.

        `cues` are for a simulated player to follow.
        """

    def overwrite(self, position: int, audio: Audio, cues: Cues = ()) -> bool:
        """Replace all that is queued from the stream's sample `position` on, with as much.

        If the device is within a block of that sample, change nothing and return False.
        """


class Card(Protocol):
    """All of a computer's sound devices. Each call may block, or raise `WoodshedError`."""

    def devices(self) -> tuple[Device, ...]:
        """List the devices. New ones may only show while no stream is open."""

    def open_input(self, device: Device, channels: int) -> InputStream: ...

    def open_output(self, device: Device, *, quick: bool = False) -> OutputStream:
        """Open one or two speakers. `quick` prefers low latency to safety from dropouts."""


def choose(devices: Sequence[Device], wanted: DeviceId | None, direction: Direction) -> Device:
    """Find a remembered device, or the default one. Another is never used in its place."""
    able = _able(devices, direction)
    if wanted is None:
        return max(
            able, key=lambda d: d.is_default_input if direction == "input" else d.is_default_output
        )
    alike = [device for device in able if _unnumbered(device.id) == _unnumbered(wanted)]
    if not alike:
        raise WoodshedError(
            f"{wanted.name} is not connected: plug it in, or choose another {direction}."
        )
    return max(alike, key=lambda device: device.id == wanted)


def find_by_name(devices: Sequence[Device], name: str | None, direction: Direction) -> Device:
    """Find a device by its name or a part of it, preferring the default device's host API."""
    default = choose(devices, None, direction)
    if name is None:
        return default
    found = [d for d in _able(devices, direction) if name.casefold() in d.id.name.casefold()]
    found = [d for d in found if name.casefold() == d.id.name.casefold()] or found
    found = [d for d in found if d.id.host_api == default.id.host_api] or found
    if not found:
        raise WoodshedError(f"No {direction} is called '{name}'; 'woodshed devices' lists them.")
    if len(names := sorted({device.id.name for device in found})) > 1:
        raise WoodshedError(f"The {direction} '{name}' could be any of {', '.join(names)}.")
    return found[0]


def _able(devices: Sequence[Device], direction: Direction) -> list[Device]:
    able = [d for d in devices if (d.inputs if direction == "input" else d.outputs)]
    if not able:
        raise WoodshedError(f"No sound {direction} was found, so plug one in.")
    return able


def _unnumbered(device: DeviceId) -> tuple[str, str]:
    """ALSA ("hw:2,0") and Windows ("(2- USB") number names in the order of plugging in."""
    return re.sub(r"(?<=hw:)\d+|(?<=\()\d+- ", "", device.name), device.host_api
