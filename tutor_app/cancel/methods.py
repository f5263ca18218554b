"""The methods by name. Each is imported when it is first used, so that the window opens fast."""

from tutor_app.cancel.interface import Canceller, Room
from tutor_app.cancel.options import Options
from tutor_app.errors import WoodshedError

LIVE_METHODS = ("live", "sbw")
"""Those that suit playing along, the best first."""
ROOM_METHODS = ("live", "offline")
"""Those that model the echo path. They find their own delay, and need the compiled kernels."""
METHODS = ("offline", *LIVE_METHODS, "anc", "anc-whitened", "maw", "maw-spectral")
DEFAULT_METHOD = "offline"


def require_method(method: str) -> None:
    if method not in METHODS:
        raise WoodshedError(f"There is no method '{method}'; choose from {', '.join(METHODS)}.")


def make_canceller(
    method: str,
    rate: int,
    *,
    channels: int,
    speakers: int,
    options: Options = Options(),  # noqa: B008 (it is frozen)
    room: Room | None = None,
) -> Canceller:
    """Start a streaming canceller. `offline` needs the whole take, so it streams as `live`.

    A `room` that does not suit the method, rate or speakers is ignored.
    """
    require_method(method)
    if method in ROOM_METHODS:
        from tutor_app.cancel.room.live.canceller import LiveCanceller

        return LiveCanceller(rate, channels=channels, speakers=speakers, options=options, room=room)
    if method == "sbw":
        from tutor_app.cancel.sbw import Sbw

        return Sbw(rate, channels=channels, speakers=speakers, options=options)
    from tutor_app.cancel.baselines import BASELINES

    return BASELINES[method](rate, channels=channels, speakers=speakers, options=options)
