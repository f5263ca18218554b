"""The sound card, as the rest of Woodshed sees it."""

from dataclasses import dataclass
from typing import Protocol

from tutor_app.dsp.arrays import Audio


@dataclass(frozen=True)
class DeviceId:
    """Names a device in a way that survives a reordered list."""

    name: str
    host_api: str


@dataclass(frozen=True)
class Device:
    id: DeviceId
    inputs: int
    outputs: int
    rate: int
    """The device's own sample rate."""
    is_default_input: bool = False
    is_default_output: bool = False


class Stream(Protocol):
    """An open device. No call but `close` blocks."""

    @property
    def device(self) -> Device: ...

    @property
    def rate(self) -> int: ...

    @property
    def channels(self) -> int: ...

    @property
    def dropouts(self) -> int:
        """How often the device has said that it lost or lacked samples."""

    def close(self) -> None:
        """Let go of the device. A broken driver may never return."""


class InputStream(Stream, Protocol):
    def read(self) -> Audio:
        """Take the (channels, samples) that have arrived, which may be none."""


class OutputStream(Stream, Protocol):
    @property
    def queued_samples(self) -> int:
        """Written, and not yet taken by the device."""

    def write(self, audio: Audio) -> None:
        """Queue (channels, samples). The device plays silence when the queue is empty."""


class Card(Protocol):
    """All of a computer's sound devices. Each call may block, or raise `WoodshedError`."""

    def devices(self) -> tuple[Device, ...]:
        """List the devices. New ones may only show while no stream is open."""

    def open_input(self, device: Device, channels: int) -> InputStream: ...

    def open_output(self, device: Device, *, quick: bool = False) -> OutputStream:
        """Open one or two speakers. `quick` prefers low latency to safety from dropouts."""
