"""What either way of cleaning a whole take returns."""

from dataclasses import dataclass, field

from tutor_app.cancel.alignment import AlignedBlock
from tutor_app.cancel.interface import Trouble
from tutor_app.dsp.arrays import Audio


@dataclass
class PassResult:
    """The cleaned audio, and readings from equally long parts of it."""

    audio: Audio
    blocks: list[AlignedBlock]
    angles_deg: list[float | None] = field(default_factory=list)
    removed_db: list[float | None] = field(default_factory=list)
    troubles: list[tuple[Trouble, ...]] = field(default_factory=list)
