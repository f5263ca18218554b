"""The set-up scripts, which are in no package."""

import importlib
from pathlib import Path

import pytest

with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(Path(__file__).parents[2] / "packaging")
    interpreters = importlib.import_module("interpreters")
    run = importlib.import_module("run")
