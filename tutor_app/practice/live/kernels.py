"""Getting the room model's compiled code ready without holding anything up."""

import threading
from contextlib import suppress

from tutor_app.practice import workers

_ready = threading.Event()
_started = threading.Lock()


def ready() -> bool:
    """Whether the room model can start at once. The first call begins to prepare it."""
    if _started.acquire(blocking=False):
        threading.Thread(target=_prepare, name="kernels", daemon=True).start()
    return _ready.is_set()


def _prepare() -> None:
    try:
        # If this fails, so will the room model's first use, and that is reported.
        with suppress(Exception):
            from tutor_app.cancel import warm_up

            if not warm_up.kernels_ready():
                _compile_elsewhere()
            warm_up.warm_up()
    finally:
        _ready.set()


def _compile_elsewhere() -> None:
    """Compiling holds the interpreter's lock for seconds, which would starve the speakers."""
    with suppress(OSError):
        workers.start(workers.KERNELS).communicate()
