"""The largest audio that Woodshed takes on."""

from tutor_app.errors import WoodshedError

MAX_HOURS = 4
MAX_DURATION_S = MAX_HOURS * 3600
MAX_CHANNELS = 32
MIN_RATE, MAX_RATE = 8_000, 192_000


def check_limits(name: str, *, rate: int, channels: int, samples: int) -> None:
    """Refuse audio that is past a limit, calling it `name`."""
    if not MIN_RATE <= rate <= MAX_RATE:
        raise WoodshedError(
            f"{name} has a sample rate of {rate} Hz, "
            f"and Woodshed works from {MIN_RATE} to {MAX_RATE} Hz."
        )
    if not 1 <= channels <= MAX_CHANNELS:
        raise WoodshedError(f"{name} has {channels} channels, and the limit is {MAX_CHANNELS}.")
    if samples > MAX_DURATION_S * rate:
        raise WoodshedError(
            f"{name} is, or claims to be, longer than the limit of {MAX_HOURS} hours."
        )
