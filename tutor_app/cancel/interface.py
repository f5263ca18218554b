"""What every canceller takes and gives."""

from dataclasses import dataclass, field
from enum import Enum
from typing import Protocol

import numpy as np

from tutor_app.cancel.removal import ErrorEnergy
from tutor_app.dsp.arrays import Array, Audio

MAX_DELAY_S = 1.2
"""The longest speaker-to-mic delay that a streaming canceller looks for."""

LOOKAHEAD_S = 0.15
"""How far ahead of the mic the backing should be fed."""

Room = dict[str, Array]
"""A learned room as named arrays, with its own format version, ready for `numpy.savez`."""
Speaker = dict[str, Array]
"""What `offline` has learned of the loudspeaker's compression and distortion, in the same way."""


class Lock(Enum):
    """Whether the backing has been found in the mic."""

    SEARCHING = "searching"
    LOCKED = "locked"
    ABSENT = "absent"  # it has played for a while and is not there, as with headphones


class Trouble(Enum):
    """Why removal is poor. Each value names the cause and the cure."""

    CLIPPING = "The mic is clipping: turn its gain down, or move it back."
    TOO_LOUD = (
        "The backing is much louder than you are at the mic: "
        "turn the speakers down, or move the mic closer to you."
    )
    DISTORTION = (
        "The speakers seem to distort or add an effect: "
        "turn them down, and switch off any sound enhancements. "
        "Playing in unison with the backing can look the same."
    )
    MOVED = "The mic or a speaker seems to have moved: keep them still while the room is relearned."
    VOICE_PROCESSING = (
        "The system seems to be processing the mic: "
        "switch off voice enhancements, noise suppression and automatic gain. "
        "Speakers that even out their loudness can look the same."
    )
    AUTOMATIC_GAIN = (
        "The mic's level drops whenever you play: "
        "switch off its automatic gain, in the system's sound settings or on the mic."
    )


@dataclass(frozen=True)
class Status:
    """What a streaming canceller believes now."""

    lock: Lock = Lock.SEARCHING
    delay_samples: float | None = None
    """Of the backing's strongest arrival at the mic. None until it has been found."""
    drift_ppm: float | None = None
    """Positive when the delay grows. None if the method does not measure it."""
    angle_deg: float | None = None
    """From straight ahead, positive when the second mic hears the solo later."""
    channels: tuple[int, ...] = (0,)
    """The one or two input channels in use."""
    removed_db: float | None = None
    """An estimate of the latest gain in the solo-to-error ratio. None without backing to remove."""
    errors: ErrorEnergy = field(default_factory=ErrorEnergy)
    """Summed over all that has been cleaned so far."""
    band_centres_hz: Array = field(default_factory=lambda: np.zeros(0))
    band_gains: Array = field(default_factory=lambda: np.zeros(0))
    """The share of each band's amplitude that the Wiener stage keeps, from 0 to 1."""
    troubles: tuple[Trouble, ...] = ()


@dataclass(frozen=True)
class Output:
    """Mono signals, each as long as the mic block that went in."""

    raw: Audio
    """The first usable channel, `latency_samples` late."""
    cleaned: Audio
    """The best result, lined up with `raw`."""
    monitor_raw: Audio
    """The first usable channel, `monitor_latency_samples` late."""
    monitor_cleaned: Audio
    """The quickest result, for listening while playing, lined up with `monitor_raw`."""


class Canceller(Protocol):
    """Removes the backing from a stream. Its output does not depend on the block sizes.

    Both streams are counted from 0: backing sample n is the one handed to the sound card when mic
    sample n was taken from it. Use it from one thread.
    """

    @property
    def latency_samples(self) -> int: ...

    @property
    def monitor_latency_samples(self) -> int: ...

    def feed_backing(self, backing: Audio) -> None:
        """Add the next (speakers, samples) of what is played, silence included.

        Keep it between `LOOKAHEAD_S` and a few seconds ahead of the mic. Backing that has not
        been fed counts as silence, which costs quality and nothing else.
        """

    def retract_backing(self, samples: int) -> None:
        """Take back the newest backing, whose echo has not reached the mic, to feed other."""

    def process(self, mic: Audio) -> Output:
        """Clean the next (channels, samples) of the mic."""

    def status(self) -> Status:
        """Describe the present. It is cheap enough to call for every frame of a display."""

    def room(self) -> Room | None:
        """Return what a later canceller on the same devices can start from, if anything."""


@dataclass(frozen=True)
class Cleaned:
    """A whole take, cleaned."""

    audio: Audio
    """(samples,), lined up with the mic's first usable channel, at the solo's own level."""
    delay_track: Array
    """Rows of (mic sample, delay in samples), linear in between and level beyond the ends.

    Mic sample n holds backing sample n - delay. A slip is two rows at one mic sample. The delay is
    negative if the recorder started after the song. No rows: the backing was not found.
    """
    delay_ms: float | None
    """At the start of the take."""
    drift_ppm: float | None
    angle_deg: float | None
    channels: tuple[int, ...]
    removed_db: float | None
    """An estimate of the whole take's gain in the solo-to-error ratio. It is negative for harm."""
    warnings: tuple[str, ...]
    speaker: Speaker | None = None
    """For the next take on the same devices to start from. None if they seemed linear."""
