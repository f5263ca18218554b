"""What either way of cleaning a whole take returns."""

from dataclasses import dataclass, field

from tutor_app.cancel.alignment import AlignedBlock
from tutor_app.cancel.interface import Trouble


@dataclass
class PassResult:
    """Readings from parts of the take that are about equally long."""

    blocks: list[AlignedBlock]
    angles_deg: list[float | None] = field(default_factory=list)
    removed_db: list[float | None] = field(default_factory=list)
    troubles: list[tuple[Trouble, ...]] = field(default_factory=list)
