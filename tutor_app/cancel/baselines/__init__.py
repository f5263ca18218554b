"""The four methods against which Gorlow, Ramona and Pachet (2016) measure SBW."""

from tutor_app.cancel.baselines.cancellers import Anc, Maw, SpectralMaw, WhitenedAnc

BASELINES: dict[str, type[Anc | WhitenedAnc | Maw]] = {
    "anc": Anc,
    "anc-whitened": WhitenedAnc,
    "maw": Maw,
    "maw-spectral": SpectralMaw,
}
