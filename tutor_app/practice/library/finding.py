"""Searching folders for songs, and reading what each says of itself."""

import os
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from tutor_app.audio.atomic import cause
from tutor_app.audio.files import AUDIO_ENDINGS
from tutor_app.audio.stem_folder import MOST_STEMS, stem_files
from tutor_app.audio.tags import read_tags
from tutor_app.errors import WoodshedError
from tutor_app.music.bars import grid_of
from tutor_app.scores.reading import SCORE_SUFFIXES, is_score, open_score
from tutor_app.storage.catalogue import Details, Kind
from tutor_app.storage.file_names import plain_title

_INSTRUMENTS = re.compile(
    r"(vocal|vox|voice|drum|bass|guitar|gtr|git|piano|key|keyboard|synth|organ|rhode|pad|string"
    r"|brass|horn|wind|sax|trumpet|violin|cello|flute|banjo|mandolin|percussion|perc|kick|snare"
    r"|tom|hat|hihat|cymbal|overhead|oh|room|shaker|tambourine|click|metronome|cue|guide|other"
    r"|instrumental|accompaniment|mixture|mix|master|lead|rhythm|choir|bgv|bv|fx|sfx|loop)s?"
)
_QUALIFIERS = re.compile(
    r"no|backing|back|background|elec|electric|e|ac|acoustic|di|amp|mic|dt|l|r|left|right|hi|in"
    r"|out|top|bottom|up|down|solo|clean|dist|track|stem|full|and"
)
_STEM_SHARE = 0.6
"""Of a folder's files, which must be named for an instrument. Lower takes albums for stems."""


def unread(path: Path, kind: Kind = "recording") -> Details:
    """Return what stands for a song until it has been read."""
    return Details(kind, plain_title(path.name if kind in ("stems", "folder") else path.stem))


def songs_in(
    folder: Path, *, stems: Collection[Path], skip: Path
) -> Iterator[tuple[Path, Details]]:
    """Yield each song at any depth, unread, and each folder that cannot be searched.

    `stems` are folders that are known to be one song. Nothing under `skip` is a song.
    """
    waiting, seen = [folder], {os.path.realpath(skip)}
    while waiting:
        folder = waiting.pop()
        if (real := os.path.realpath(folder)) in seen:  # links can form a ring
            continue
        seen.add(real)
        try:
            with os.scandir(folder) as listing:
                found = [one for one in listing if not one.name.startswith((".", "__MACOSX"))]
        except OSError as error:
            why = "it is not there" if isinstance(error, FileNotFoundError) else cause(error)
            problem = f"This folder could not be searched, because {why}."
            yield folder, unread(folder, "folder")._replace(problem=problem)
            continue
        inner = {Path(one.path) for one in found if os.path.isdir(one)}  # noqa: PTH112
        files = sorted({Path(one.path) for one in found} - inner)
        recordings = [path for path in files if path.suffix[1:].lower() in AUDIO_ENDINGS]
        if folder in stems or are_stems([path.stem for path in recordings]):
            yield folder, unread(folder, "stems")
        else:
            yield from ((path, unread(path)) for path in recordings)
        yield from ((path, unread(path, "score")) for path in files if _is_written_music(path))
        waiting += sorted(inner, reverse=True)


def are_stems(names: Sequence[str]) -> bool:
    """Say whether files are the tracks of one song: what differs in their names is instruments."""
    if not 2 <= len(names) <= MOST_STEMS:
        return False
    words = [set(re.findall(r"[^\W\d_]+", _spaced(name).lower())) for name in names]
    differing = [own - set.intersection(*words) for own in words]
    if len(words) == 2 and words[0] ^ words[1] == {"no"}:  # as in vocals and no_vocals
        return any(map(_INSTRUMENTS.fullmatch, words[0]))
    named = {
        frozenset(own)
        for own in differing
        if any(map(_INSTRUMENTS.fullmatch, own))
        and all(_INSTRUMENTS.fullmatch(word) or _QUALIFIERS.fullmatch(word) for word in own)
    }
    return len(named) >= 2 and sum(own in named for own in differing) >= _STEM_SHARE * len(names)


def stamp_of(path: Path) -> str | None:
    """Return what changes when a song's files do, or None if it is not there."""
    try:
        stats = [file.stat() for file in (stem_files(path) if path.is_dir() else [path])]
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, WoodshedError):
        return "unreadable"
    return f"{sum(one.st_size for one in stats)} {max(one.st_mtime_ns for one in stats)}"


def read_details(path: Path, stamp: str) -> Details:
    """A file that cannot be read gets its `problem`."""
    kind: Kind = "stems" if os.path.isdir(path) else "recording"  # noqa: PTH112 (it never raises)
    if kind == "recording" and os.path.isfile(path) and is_score(path):  # noqa: PTH113
        kind = "score"
    details = unread(path, kind)._replace(stamp=stamp)
    try:
        return _of_score(path, details) if kind == "score" else _of_sound(path, details)
    except WoodshedError as error:
        problem = str(error).replace(str(path), path.name)
        return details._replace(problem=problem.encode(errors="replace").decode())


def _of_score(path: Path, details: Details) -> Details:
    score = open_score(path)
    return details._replace(
        title=plain_title(score.title) or details.title,
        duration_s=score.bars[-1].stop_s,
        bpm=grid_of(score.bars).bpm,
    )


def _of_sound(path: Path, details: Details) -> Details:
    """Stems have the tags of the first that can be read, but for its title."""
    errors = []
    for file in stem_files(path) if details.kind == "stems" else [path]:
        try:
            tags = read_tags(file)
        except WoodshedError as error:
            errors.append(error)
            continue
        return details._replace(
            title=(file == path and plain_title(tags.title)) or details.title,
            artist=plain_title(tags.artist),
            album=plain_title(tags.album),
            duration_s=tags.duration_s,
            key=plain_title(tags.key)[:12],
            bpm=tags.bpm,
        )
    raise errors[0]


def _is_written_music(path: Path) -> bool:
    """Most XML files are no scores."""
    if path.suffix.lower() != ".xml":
        return path.suffix.lower() in SCORE_SUFFIXES
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return b"score-" in file.read(4096).replace(b"\0", b"")
    except OSError:
        return False


def _spaced(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
