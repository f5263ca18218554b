"""The beat grid's binding, which takes, songs and targets share."""

from tutor_app.music.beat_grid import BeatGrid
from tutor_app.storage.binding import Binding
from tutor_app.storage.formats import beat_grid as schema

BEAT_GRID = Binding(schema.BeatGrid, BeatGrid)
