"""Spelling notes. A spelling is a count of fifths above C: F is -1, F♯ is 6 and G♭ is -6."""


def fifths_of_interval(semitones: int) -> int:
    """Return the simplest way to spell a move by some semitones."""
    return (7 * semitones + 5) % 12 - 5


def letter_and_sharps(fifths: int) -> tuple[str, int]:
    sharps, step = divmod(fifths + 1, 7)
    return "FCGDAEB"[step], sharps


def letter_name(fifths: int) -> str:
    letter, sharps = letter_and_sharps(fifths)
    return letter + "♯" * sharps + "♭" * -sharps
