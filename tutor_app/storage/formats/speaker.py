"""A learned loudspeaker, `HASH-speaker.vN.npz`, where N is its version."""

from tutor_app.storage.formats.versioning import ArrayFormat, Format

_ARRAYS = {
    "rate": ("int64", 0),
    "corner_hz": ("float64", 0),
    "level": ("float64", 0),
    "knees": ("float64", 2),
    "offsets": ("float64", 2),
    "gain_weights": ("float64", 2),
    "distortion_weights": ("float64", 1),
}

FORMAT: ArrayFormat = Format(_ARRAYS, version=1, migrations={})
