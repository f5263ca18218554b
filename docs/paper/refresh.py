"""Measure the methods again, and rewrite comparison.csv and the table in ../paper.md.

python docs/paper/refresh.py SONGS                 every method
python docs/paper/refresh.py SONGS live offline    only these; the other rows are kept
"""

import argparse
import csv
import re
import sys
from pathlib import Path

from tutor_app.errors import WoodshedError
from tutor_app.lab import tables
from tutor_app.lab.compare import choose_entries, compare
from tutor_app.lab.inputs import Inputs
from tutor_app.lab.scene import Scene

RESULTS = Path(__file__).with_name("comparison.csv")
PAGE = Path(__file__).parents[1] / "paper.md"
SECONDS = 20

PUBLISHED = {  # RMSD, SNRF, MOS and RTF, from Gorlow, Ramona and Pachet (2016)
    "ANC": ("-31.0", "-10.6", "1.089", "0.53"),
    "ANC′": ("-31.7", "-10.5", "1.089", "11.0"),
    "MAW": ("-32.3", "-11.4", "1.087", "475"),
    "MAW′": ("-36.4", "-3.50", "1.092", "449"),
    "SBW": ("-37.7", "4.30", "1.155", "0.06"),
    "SBW′": ("-37.8", "4.40", "1.165", "0.15"),
}
HEADER = """\
| Method | Mics | RMSD | *paper* | SNRF | *paper* | MOS | *paper* | RTF | *paper* | SDR |
|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|"""


def kept_rows(methods: set[str], songs: set[str]) -> list[tables.Row]:
    """The earlier results of the methods that are not being run."""
    if not RESULTS.exists():
        return []
    with RESULTS.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["method"] not in methods]
    if rows and {row["song"] for row in rows} != songs:
        raise WoodshedError(f"The other methods in {RESULTS} were measured on other songs.")
    return [
        row | {key: float(row[key]) if row[key] else None for key in tables.MEASURED}
        for row in rows
    ]


def markdown(rows: list[tables.Row]) -> str:
    lines = [HEADER]
    for entry, mean in tables.means(rows).items():
        name = f"`{entry.method}`" + (f" ({entry.in_paper})" if entry.in_paper else "")
        cells = [name, str(entry.mics)]
        published = PUBLISHED.get(entry.in_paper or "", ("",) * 4)
        for column, theirs in zip(("rmsd_db", "snrf_db", "mos", "cpu_rtf"), published, strict=True):
            cells += [tables.formatted(column, mean[column]), theirs and f"*{theirs}*"]
        lines.append(f"| {' | '.join(cells)} | {tables.formatted('sdr_db', mean['sdr_db'])} |")
    return "\n".join(lines)


def refresh(folder: Path, methods: list[str]) -> None:
    entries, songs = choose_entries(methods), Inputs(print).songs(folder, SECONDS)
    rows = kept_rows({entry.method for entry in entries}, {song.name for song in songs})
    for song in songs:
        print(song.name, flush=True)
        rows += [tables.result_row(result) for result, _ in compare(song, Scene(), entries)]
    tables.write_csv(RESULTS, sorted(rows, key=lambda row: (row["method"], int(row["mics"]))))
    table = markdown(rows)
    page = re.sub(r"^\| Method \| Mics \|.*(\n\|.*)*", table, PAGE.read_text("utf-8"), flags=re.M)
    PAGE.write_text(page, "utf-8")
    print(table)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("songs", type=Path)
    parser.add_argument("methods", nargs="*")
    arguments = parser.parse_args()
    try:
        refresh(arguments.songs, arguments.methods)
    except WoodshedError as error:
        sys.exit(str(error))
