"""What the window says about a take."""

import numpy as np
import pytest

from tutor_app.judging.judge import judge
from tutor_app.music.notes import Note, PitchTrack, Transcription
from tutor_app.ui.tutor import words


@pytest.mark.parametrize(
    ("clear_notes", "said"),
    [(0, "Nothing to judge"), (2, "Too few notes to judge"), (3, "0% in tune")],
)
def test_no_share_is_quoted_from_a_note_or_two(clear_notes, said):
    notes = tuple(
        Note(n, n + 0.5, midi=69.3, doubt=None if n < clear_notes else "chord") for n in range(20)
    )
    played = Transcription(notes, (), PitchTrack(*np.zeros((4, 0))))
    assert words.shares(judge(played)) == said
