"""The names of a take's files, which nothing else may be written over."""

import os
from pathlib import Path

from tutor_app.errors import WoodshedError

RAW, PLAYED, BACKING, CLEANED = "raw.wav", "played.wav", "backing.wav", "cleaned.wav"
RECORD = "take.json"
FILES = (RAW, PLAYED, BACKING, CLEANED, RECORD)


def refuse_take_file(output: Path) -> None:
    target = Path(os.path.realpath(output))
    if target.name.lower() in FILES and any(
        os.path.lexists(target.parent / name) for name in (RECORD, ".lock")
    ):
        raise WoodshedError(f"{output} is part of a take, so choose another name.")
