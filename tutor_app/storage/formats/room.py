"""A learned room, `HASH.vN.npz`, where N is its version."""

from tutor_app.storage.formats.versioning import ArrayFormat, Format

_ARRAYS = {
    "layout": ("int64", 1),
    "weights": ("float32", 5),
    "covariance": ("float32", 3),
    "drift_ppm": ("float64", 0),
}

FORMAT: ArrayFormat = Format(_ARRAYS, version=1, migrations={})
