"""`woodshed demo`."""

from pathlib import Path
from typing import Annotated

import typer

from tutor_app.cli import terminal, window
from tutor_app.cli.options import BEST_METHOD, Method, Seconds
from tutor_app.cli.take_progress import record_and_clean


def demo(
    folder: Annotated[
        Path | None,
        typer.Option("-o", metavar="FOLDER", help="Make one take here, with no window."),
    ] = None,
    seconds: Seconds = None,
    method: Method = BEST_METHOD,
) -> None:
    """Try Woodshed in a simulated room, with no mic or speakers."""
    if folder is None and window.has_screen():
        window.show_window(None, demo=True)
        return
    from tutor_app.practice.feedback.demo_lesson import demo_advice
    from tutor_app.practice.takes.preparing import prepare_demo_take

    prepared = prepare_demo_take(folder)
    terminal.say("Recording in the demo room. It is simulated, and the cleaning is real.")
    take = record_and_clean(prepared, seconds, method)
    for sentence in demo_advice(take, prepared.song):
        print(sentence)
