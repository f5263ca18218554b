"""Each song's key, tempo and latest score, from what practising it has stored."""

from contextlib import suppress
from datetime import date
from itertools import islice
from pathlib import Path

from tutor_app.analysis.analysers import BEATS, HARMONY
from tutor_app.dsp.arrays import Progress
from tutor_app.errors import WoodshedError
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.chords import SURE, Harmony
from tutor_app.music.song_state import SongState
from tutor_app.practice.feedback.progress import take_score
from tutor_app.practice.library.wording import passage_words, setup_words, speed_words
from tutor_app.practice.songs.song import load_song
from tutor_app.practice.songs.song_analysis import analyse_song
from tutor_app.storage.analyses import SongCache
from tutor_app.storage.catalogue import Catalogue, Standing
from tutor_app.storage.history import History, JudgedTake
from tutor_app.storage.home import Home
from tutor_app.storage.songs import load_state, song_stamps

_TAKES_COMPARED = 10
"""The latest of a song's. More finds an earlier take of the same passage more often, and slower."""
_BATCH = 200


def update_standings(catalogue: Catalogue, home: Home, progress: Progress) -> None:
    """Work out those of the songs whose files or history have changed."""
    with catalogue.open() as tables:
        song_ids, stored = tables.songs(), tables.standings()
    history, stamps = History(home.history), song_stamps(home.songs)
    activity: dict[str, tuple[date | None, str]] = {}
    with suppress(WoodshedError):  # the tutor says what is wrong with the history
        activity = history.activity(song_ids) if song_ids and home.history.exists() else {}
    due = []
    for song_id in song_ids:
        day, judged = activity.get(song_id, (None, ""))
        stamp = f"{HARMONY.version} {stamps.get(song_id)} {day} {judged}"
        if song_id not in stored or stored[song_id].stamp != stamp:
            practised = day.isoformat() if day else None
            due.append((Standing(song_id, stamp, practised=practised), judged))
    for first in range(0, len(due), _BATCH):
        standings = []
        for standing, judged in due[first : first + _BATCH]:
            progress(0)
            state = load_state(home.songs, standing.song)[0]
            standing = _with_music(standing, state, home.songs)
            standings.append(_with_score(standing, state, history) if judged else standing)
        with catalogue.open(write=True) as tables:
            for standing in standings:
                tables.put_standing(standing)


def find_key_and_tempo(
    catalogue: Catalogue, cache_folder: Path, path: Path, progress: Progress
) -> None:
    """Analyse a song that is only listed. Opening it later finds the results in the cache."""
    with suppress(WoodshedError):  # opening it will say what is wrong
        with catalogue.open() as tables:
            if not (entry := tables.entry_at(path)):
                return
        song = load_song(path, progress)
        grid = analyse_song(BEATS, song, progress, cache_folder=cache_folder)
        harmony = analyse_song(HARMONY, song, progress, cache_folder=cache_folder)
        found = Standing(entry.analysis_id, entry.details.stamp, _key_words(harmony))
        with catalogue.open(write=True) as tables:
            tables.put_standing(_with_tempo(found, grid))


def _with_music(standing: Standing, state: SongState, folder: Path) -> Standing:
    key = state.key.name if state.key else ""
    with suppress(LookupError):
        cache = SongCache(folder, standing.song, HARMONY.name)
        key = key or _key_words(cache.load(HARMONY.version))
    return _with_tempo(standing._replace(key=key, setup=setup_words(state)), state.grid)


def _key_words(harmony: Harmony | None) -> str:
    found = harmony.main_key if harmony else None
    return found.key.name + "?" * (found.confidence < SURE) if found else ""


def _with_tempo(standing: Standing, grid: BeatGrid | None) -> Standing:
    if not grid:
        return standing
    return standing._replace(bpm=grid.bpm, bpm_doubtful=bool(grid.doubt_marks[0]))


def _with_score(standing: Standing, state: SongState, history: History) -> Standing:
    """Only takes of one passage at one speed are alike enough to compare."""
    with suppress(WoodshedError):
        for take in islice(history.takes(standing.song, newest_first=True), _TAKES_COMPARED):
            if (score := take_score(take)) is None:
                continue
            if standing.score is None:
                standing = standing._replace(score=score, scored=_played_words(take, state))
            elif _played_words(take, state) == standing.scored:
                return standing._replace(score_before=score)
    return standing


def _played_words(take: JudgedTake, state: SongState) -> str:
    start_s, stop_s = min(p.start_s for p in take.passes), max(p.stop_s for p in take.passes)
    speeds = speed_words(*(one.speed for one in take.passes))
    return f"{passage_words(state.grid, max(start_s, 0), stop_s)} at {speeds}"
