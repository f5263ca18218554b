"""A time in a song, in words."""


def minutes_and_seconds(time_s: float) -> str:
    """Return such as "3:07". A part of a second is dropped."""
    minutes, seconds = divmod(int(time_s), 60)
    return f"{minutes}:{seconds:02}"
