"""What either way of cleaning a whole take returns."""

from dataclasses import dataclass, field

from tutor_app.cancel.alignment import AlignedBlock
from tutor_app.cancel.interface import Speaker, Trouble
from tutor_app.cancel.removal import ErrorEnergy


@dataclass
class PassResult:
    """Readings from parts of the take that are about equally long."""

    blocks: list[AlignedBlock]
    angles_deg: list[float | None] = field(default_factory=list)
    errors: list[ErrorEnergy] = field(default_factory=list)
    troubles: list[tuple[Trouble, ...]] = field(default_factory=list)
    speaker: Speaker | None = None
