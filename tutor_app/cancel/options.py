"""What a caller can adjust in the cancellers, validated in one place."""

from dataclasses import dataclass, field

from tutor_app.errors import WoodshedError


@dataclass(frozen=True)
class SbwOptions:
    """The parameters of subband Wiener filtering. The defaults are the published ones."""

    fft_size: int = 4096
    """At 44.1 kHz. Other rates get about the same duration."""
    window_shape: float = 4.0
    """Of the Kaiser-Bessel-derived window."""
    bands: int = 39
    wiener_exponent: float = 1.0
    subtraction_exponent: float = 1.0
    """The paper's p: 1 subtracts magnitudes, 2 subtracts powers."""

    def __post_init__(self) -> None:
        _require("FFT size", self.fft_size, 128, 65_536)
        _require("window shape", self.window_shape, 0, 32)
        _require("number of bands", self.bands, 1, 1024)
        _require("Wiener exponent", self.wiener_exponent, 0.1, 4)
        _require("subtraction exponent", self.subtraction_exponent, 0.1, 4)


@dataclass(frozen=True)
class Options:
    """Settings that all methods share. None means that it is found from the audio."""

    mics: int | None = None
    """1 uses the first usable channel alone; 2 takes the first two channels as a pair."""
    mic_spacing_cm: float = 2.14
    delay_samples: int | None = None
    """A fixed speaker-to-mic delay, for experiments, in which SBW is exactly as published. The room
    model always finds its own.
    """
    angle_deg: float | None = None
    """A fixed direction for SBW's two-mic combining, for experiments."""
    sbw: SbwOptions = field(default_factory=SbwOptions)

    def __post_init__(self) -> None:
        if self.mics not in (None, 1, 2):
            raise WoodshedError(f"The number of mics must be 1 or 2, not {self.mics}.")
        _require("mic spacing in cm", self.mic_spacing_cm, 0.1, 200)
        if self.angle_deg is not None:
            _require("angle in degrees", self.angle_deg, -90, 90)


def _require(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise WoodshedError(f"The {name} must be between {low} and {high}, not {value}.")
