"""Takes like those on which `benchmarks.sweep` has found `live` to fail, one for each cause."""

from benchmarks.sweep_takes import Case, render
from tests.cancel.scenes import Streamed, sdr_db

LOW_RATE = 8000


def cleaned_db(case, seconds, start_s):
    take = render(case, seconds, LOW_RATE)
    return sdr_db(take, Streamed(take).cleaned, start_s)


def test_new_notes_of_a_sustained_backing_are_learned_as_they_come():
    assert cleaned_db(Case(13, "duo", "viola", 0.618, -100, 0.53, 12), 12, 5) > 17


def test_a_unison_at_the_very_start_is_not_kept_as_the_room():
    assert cleaned_db(Case(8, "band", "guitar", 0.1, 0, 0.36, 12), 10, 5) > 20


def test_a_clarinet_over_piano_and_viola_is_cleaned():
    assert cleaned_db(Case(1, "duo", "clarinet", 0.19, 20, 0.5, 6), 12, 5) > 25


def test_a_loudspeaker_that_compresses_each_band_is_followed():
    assert cleaned_db(Case(0, "band", "clarinet", 0.1, 0, 0.3, 6, "compressor"), 10, 5) > 11
