"""A sound device, as a value that can be listed and remembered."""

from dataclasses import dataclass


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
    inputs_are_claimed: bool = False
    """A sound server offers any number of inputs, whatever is behind it."""
