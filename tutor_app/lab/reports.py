"""Running the comparison or the sweeps, and filling a folder with the results."""

import importlib.util
import tempfile
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from tutor_app.audio.atomic import cannot_write, refuse_to_overwrite
from tutor_app.audio.files import write_audio
from tutor_app.dsp.arrays import Array, Progress
from tutor_app.dsp.signals import stage
from tutor_app.lab import tables
from tutor_app.lab.compare import Entry, compare
from tutor_app.lab.inputs import Inputs
from tutor_app.lab.scene import RATE, Scene, Song, mix
from tutor_app.lab.sweep import Point, sweep


def report_comparison(
    folder: Path,
    songs: Sequence[Song],
    entries: Sequence[Entry],
    *,
    mic_response: Array,
    inputs: Inputs,
    progress: Progress | None = None,
) -> tables.Means:
    """Write comparison.csv, comparison.png and the audio, and return the means over the songs."""
    table, chart = folder / "comparison.csv", folder / "comparison.png"
    sounds = [folder / "audio" / (song.name if len(songs) > 1 else "") for song in songs]
    names = ["reference.wav", "played.wav", *map(_file_name, entries)]
    _prepare([table, chart, *(place / name for place in sounds for name in names)], inputs)
    scene, rows = Scene(mic_response=mic_response), []
    for done, (song, place) in enumerate(zip(songs, sounds, strict=True)):
        mixture = mix(song, scene)
        write_audio(place / "reference.wav", mixture.solo, RATE)
        write_audio(place / "played.wav", mixture.backing, RATE)
        share = stage(progress, done / len(songs), (done + 1) / len(songs))
        for result, cleaned in compare(song, scene, entries, progress=share):
            write_audio(place / _file_name(result.entry), cleaned, RATE)
            rows.append(tables.result_row(result))
            for warning in result.scores.warnings:
                inputs.warn(f"{song.name}, {result.entry.method}: {warning}")
    tables.write_csv(table, rows)
    means = tables.means(rows)
    if _can_plot(inputs):
        from tutor_app.lab.plots import bar_chart

        bar_chart(chart, means)
    return means


def report_sweep(
    folder: Path,
    songs: Sequence[Song],
    names: Sequence[str],
    *,
    mic_response: Array,
    inputs: Inputs,
    progress: Progress | None = None,
) -> list[Point]:
    """Write NAME.csv and NAME.png for each experiment, and return all the points."""
    _prepare([folder / f"{name}.{kind}" for name in names for kind in ("csv", "png")], inputs)
    points = sweep(names, songs, mic_response, progress=progress)
    for name in names:
        rows = [asdict(point) for point in points if point.experiment == name]
        tables.write_csv(folder / f"{name}.csv", rows)
    if _can_plot(inputs):
        from tutor_app.lab.plots import box_plot

        for name in names:
            box_plot(folder / f"{name}.png", name, points)
    return points


def _file_name(entry: Entry) -> str:
    return f"{entry.method}-2mics.wav" if entry.mics == 2 else f"{entry.method}.wav"


def _prepare(outputs: Sequence[Path], inputs: Inputs) -> None:
    """Find out before the long work, not after it, whether the results have somewhere to go."""
    for output in outputs:
        refuse_to_overwrite(output, *inputs.paths)
    for folder in dict.fromkeys(output.parent for output in outputs):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError as error:
            raise cannot_write(folder, error) from error


def _can_plot(inputs: Inputs) -> bool:
    found = importlib.util.find_spec("matplotlib") is not None
    if not found:
        inputs.warn("No charts were drawn: add Woodshed's 'plots' extra to get them.")
    return found
