"""Notes, strums and pitch as CSV text, in plain ASCII that any spreadsheet opens."""

from collections.abc import Iterable, Sequence

from tutor_app.judging.results import JudgedNote
from tutor_app.music.note_names import Naming
from tutor_app.music.notes import PitchTrack, Strum

NOTE_COLUMNS = "onset_s,offset_s,midi,name,cents,late_ms,bar,verdict,not_judged,role"


def notes_csv(notes: Sequence[JudgedNote], naming: Naming) -> str:
    """A field is empty where nothing was judged."""
    rows = (
        (
            f"{judged.note.onset_s:.4f},{judged.note.offset_s:.4f},{judged.note.midi:.3f}",
            naming.name(judged.number, judged.key).replace("♯", "#").replace("♭", "b"),
            "" if judged.cents is None else f"{judged.cents:z.1f}",
            "" if judged.late_ms is None else f"{judged.late_ms:z.1f}",
            "" if judged.bar is None else str(judged.bar),
            judged.verdict or "",
            judged.note.doubt or "",
            judged.role or "",
        )
        for judged in notes
    )
    return _table(NOTE_COLUMNS, map(",".join, rows))


def strums_csv(strums: Sequence[Strum]) -> str:
    rows = (f"{one.onset_s:.4f},{one.offset_s:.4f},{one.chord}" for one in strums)
    return _table("start_s,stop_s,chord", rows)


def pitch_csv(track: PitchTrack) -> str:
    rows = (f"{time_s:.3f},{hz:.3f}" for time_s, hz in zip(track.times_s, track.hz, strict=True))
    return _table("time_s,f0_hz", rows)


def _table(header: str, rows: Iterable[str]) -> str:
    return "\n".join([header, *rows, ""])
