"""Results as rows: for CSV files, and averaged for a terminal or a chart."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean, median
from typing import Any

from tutor_app.audio.atomic import replacing
from tutor_app.lab.compare import ENTRIES, Entry, Result
from tutor_app.lab.sweep import EXPERIMENTS, Point

Row = Mapping[str, Any]
Means = dict[Entry, dict[str, float | None]]

COLUMNS = {  # each one's heading and format
    "rmsd_db": ("RMSD, dB", ".1f"),
    "snrf_db": ("SNRF, dB", ".1f"),
    "sdr_db": ("SDR, dB", ".1f"),
    "odg": ("ODG", ".3f"),
    "mos": ("MOS", ".3f"),
    "rtf": ("RTF", ".3f"),
    "cpu_rtf": ("CPU RTF", ".3f"),
    "solo_gain_db": ("Solo kept, dB", ".1f"),
    "backing_gain_db": ("Backing left, dB", ".1f"),
}
MEASURED = ("rmsd_db", "snrf_db", "sdr_db", "odg", "mos", "rtf", "cpu_rtf")
COMPARED = ("rmsd_db", "snrf_db", "sdr_db", "mos", "rtf")
SWEPT = ("rmsd_db", "snrf_db", "sdr_db", "solo_gain_db", "backing_gain_db")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def result_row(result: Result) -> Row:
    return {
        "song": result.song,
        "method": result.entry.method,
        "mics": result.entry.mics,
        **result.scores.figures(),
        "rtf": result.rtf,
        "cpu_rtf": result.cpu_rtf,
    }


def means(rows: Sequence[Row]) -> Means:
    """Average each entry over the songs. A figure that one song lacks has no mean."""
    table: Means = {}
    for entry in ENTRIES:
        own = [
            row for row in rows if (row["method"], int(row["mics"])) == (entry.method, entry.mics)
        ]
        if own:
            table[entry] = {column: _mean([row[column] for row in own]) for column in MEASURED}
    return table


def formatted(column: str, value: float | None) -> str:
    return "-" if value is None else format(value, COLUMNS[column][1])


def comparison_text(table: Means) -> str:
    """The comparison for a terminal, with a line for each method."""
    lines = [["method", "mics", *(COLUMNS[column][0] for column in COMPARED)]]
    for entry, row in table.items():
        figures = (formatted(column, row[column]) for column in COMPARED)
        lines.append([entry.method, str(entry.mics), *figures])
    return _aligned(lines)


def swept(points: Sequence[Point], name: str, column: str) -> list[list[float]]:
    """For each of an experiment's values, the songs' figures."""
    return [
        [getattr(p, column) for p in points if (p.experiment, p.value) == (name, value)]
        for value in EXPERIMENTS[name].values
    ]


def sweep_text(name: str, points: Sequence[Point]) -> str:
    """One experiment's medians over the songs, for a terminal."""
    lines = [[name, *(f"{value:g}" for value in EXPERIMENTS[name].values)]]
    for column in SWEPT:
        medians = map(median, swept(points, name, column))
        lines.append([COLUMNS[column][0], *(formatted(column, value) for value in medians)])
    return _aligned(lines)


def write_csv(path: Path, rows: Sequence[Row]) -> None:
    """Write rows under one header line. None is an empty cell."""
    with (
        replacing(path) as partial,
        partial.open("w", newline="", encoding="utf-8", errors="replace") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(rows[0])
        writer.writerows(map(_cell, row.values()) for row in rows)


def _aligned(lines: list[list[str]]) -> str:
    first, *others = (max(map(len, column)) for column in zip(*lines, strict=True))
    return "\n".join(
        "  ".join([label.ljust(first), *map(str.rjust, cells, others)]) for label, *cells in lines
    )


def _mean(values: list[Any]) -> float | None:
    return None if None in values else fmean(values)


def _cell(value: Any) -> Any:
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"  # or a spreadsheet would run a song's name as a formula
    return round(value, 4) if isinstance(value, float) else value
