"""Choosing the command, and turning every failure into one sentence and an exit status."""

import atexit
import io
import os
import signal
import sys
import threading
from collections.abc import Sequence
from typing import Annotated

import typer

from tutor_app.cli import analyse, clean, demo, devices, lab, models, notes, part, record, window
from tutor_app.cli.terminal import handling_signals, say
from tutor_app.errors import WoodshedError

FAILURE, BAD_USAGE = 1, 2
_OPEN = "open"

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command(_OPEN, hidden=True)(window.open_window)
app.command()(demo.demo)
app.command()(devices.devices)
app.command()(record.record)
app.command()(clean.clean)
app.command()(analyse.analyse)
app.command()(notes.notes)
app.command()(part.part)
app.command()(models.models)
app.add_typer(lab.app, name="lab")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"Woodshed {version('woodshed')}")
        raise typer.Exit


@app.callback()
def _woodshed(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Play along with a backing track on speakers, and keep only your own sound.

    With no command, 'woodshed [BACKING]' opens the window.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Return a command's exit status. Given none, it runs this process's own, and may end it."""
    if arguments is not None:
        return _run(list(arguments))
    status = _run(sys.argv[1:])
    end_if_threads_are_left(status)
    return status


def end_if_threads_are_left(status: int) -> None:
    """End without taking the interpreter down, once all that matters is on disk.

    Python stops a leftover thread by unwinding it, which aborts the process if that thread is in
    C++, as it is for most of a cleaning, of pitch tracking or of loading the compiled kernels.
    """
    if threading.active_count() == 1:
        return
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        try:
            if stream:
                stream.flush()
        except OSError:
            status = status or FAILURE
    os._exit(status)


def _run(arguments: list[str]) -> int:
    if getattr(sys, "frozen", False) and _serve_as_worker(arguments):
        return 0
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name need not fit the terminal
    command = typer.main.get_group(app)
    if not arguments or _names_a_song(arguments[0], list(command.commands)):
        arguments.insert(0, _OPEN)
    try:
        with handling_signals(signal.default_int_handler):
            status = command.main(arguments, "woodshed", standalone_mode=False)
    except (KeyboardInterrupt, typer.Abort):
        status = FAILURE
    except Exception as error:
        return _explain(error)
    if status:  # typer answers Ctrl-C with a status of its own
        say("Stopped before it was done.")
    return FAILURE if status else 0


def _serve_as_worker(arguments: list[str]) -> bool:
    """A frozen program is started again for each process that it, or a library, needs."""
    import multiprocessing

    from tutor_app.jobs import process

    multiprocessing.freeze_support()
    if asked := arguments == [process.FLAG]:
        process.serve()
    return asked


def _names_a_song(word: str, commands: list[str]) -> bool:
    """A bare word that is no file is more likely a mistyped command."""
    if word in commands or word.startswith("-"):
        return False
    return not word.isalpha() or os.path.lexists(word)


def _explain(error: Exception) -> int:
    if isinstance(error, WoodshedError):
        say(str(error))
    elif isinstance(error, MemoryError):
        say("The computer ran out of memory: close other programs, or use a shorter recording.")
    elif hasattr(error, "format_message"):  # a usage error, whose class typer does not export
        say(error.format_message())
        return BAD_USAGE
    else:
        from tutor_app.storage.log import explain_unexpected

        say(explain_unexpected(error))
    return FAILURE
