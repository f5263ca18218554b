"""Build Woodshed as an app that needs no Python, for the system that this runs on.

    python3 packaging/bundle.py [FOLDER]

The app goes to FOLDER, by default `dist`. What the build needs is installed first.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import run


def main(arguments: list[str]) -> None:
    if len(arguments) > 1 or any(word.startswith("-") for word in arguments):
        sys.exit(__doc__)
    folder = Path(arguments[0]).resolve() if arguments else run.ROOT / "dist"
    python = run.choose_python()
    run.install_system_packages(python, "bundle")
    run.install_woodshed(python, "bundle")
    if not run.fetch_models():  # the app has no pip to fetch them with
        sys.exit("The app would not hear chords; the lines above say why.")
    run.say("Building the app. This takes a few minutes.")
    with tempfile.TemporaryDirectory(prefix="woodshed-build-") as work:
        options = ["--noconfirm", "--log-level=WARN", f"--distpath={folder}", f"--workpath={work}"]
        recipe = run.ROOT / "packaging/app/woodshed.spec"
        run.run_step([run.PYTHON, "-m", "PyInstaller", *options, recipe], "build the app")
    print(
        f"The app is {folder / ('Woodshed.app' if sys.platform == 'darwin' else 'woodshed-app')}."
    )


if __name__ == "__main__":
    main(sys.argv[1:])
