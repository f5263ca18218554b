"""Numbers as a musician reads them, and the user's own words kept from being read as markup."""

import html
from datetime import date, datetime


def clock(seconds: float) -> str:
    """Return 0:42, or 1:02:03 from an hour on."""
    minutes, second = divmod(int(max(seconds, 0)), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"


def signed(number: float) -> str:
    """Return +2, −2 or 0."""
    return f"{number:+.0f}".replace("-", "−") if round(number) else "0"


def when(moment: datetime, today: date) -> str:
    """Return the shortest way to say when something was: "Today 14:05", "Monday 09:30"."""
    moment = moment.astimezone()
    day = days_ago(moment.date(), today)
    return f"{day} {moment:%H:%M}" if 0 <= (today - moment.date()).days < 7 else day


def days_ago(day: date, today: date) -> str:
    """Return "Today", "Yesterday", "Monday", or after a week the date."""
    days = (today - day).days
    if 0 <= days < 7:
        return ("Today", "Yesterday")[days] if days < 2 else f"{day:%A}"
    return f"{day.day} {day:%b %Y}"


def tooltip(text: str) -> str:
    """Return a tooltip that shows `text` literally. Qt would guess whether it is HTML."""
    return "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>"


def caption(text: str) -> str:
    """Return `text` for a menu or button, where & marks a key and a tab starts the shortcut."""
    return " ".join(text.split()).replace("&", "&&")
