"""The bindings of chords and keys, which songs and analyses share."""

from tutor_app.music.chords import Chord, ChordSpan, Harmony, Key, KeySpan
from tutor_app.storage.binding import Binding
from tutor_app.storage.formats import harmony as schema

KEY = Binding(schema.Key, Key)
CHORD_SPAN = Binding(schema.ChordSpan, ChordSpan, nested={"chord": Binding(schema.Chord, Chord)})
HARMONY = Binding(
    schema.Harmony,
    Harmony,
    nested={"chords": CHORD_SPAN, "keys": Binding(schema.KeySpan, KeySpan, nested={"key": KEY})},
)
