"""The plan in words."""

from tutor_app.practice.plan.items import Item, Kind, PlanView, Stage

NO_SONG = "Open a song, and the plan starts with a play-through."
_NOT_JUDGED = "It has not been judged yet."


def status(plan: PlanView) -> tuple[str, str]:
    """Return a headline, and a line to go under it."""
    item, last = plan.current, plan.last
    coming = f"Next: {task(item)}" if item else "That was the last."
    if plan.stage is Stage.READY:
        return _overview(plan)
    if plan.stage is Stage.FINISHED:
        return _summary(plan)
    if plan.stage is Stage.PLAYING and item:
        return task(item), _place(item, plan.pass_number) or item.why
    if plan.stage is Stage.JUDGING:
        return "Judging your take…", f"Next: {item.excerpt.name}" if item else ""
    if plan.stage is Stage.RESTING and last and last.outcome:
        return last.outcome.latest, coming
    if plan.stage is Stage.PAUSED:
        unheard = last and last.outcome and not last.outcome.latest
        return "Paused: nothing was heard" if unheard else "Paused", coming
    return "Get ready…", coming if item else ""


def in_one_line(plan: PlanView) -> str:
    return " · ".join(filter(None, status(plan)))


def start_words(plan: PlanView) -> str:
    """Say what the key that starts the plan would do now."""
    words = {Stage.READY: "Start", Stage.PAUSED: "Go on", Stage.FINISHED: "Plan more"}
    return words.get(plan.stage, "Pause")


def task(item: Item) -> str:
    return f"{item.excerpt.name} at {item.speed:.0%}"


def detail(item: Item) -> str:
    """Say why an item is there, or how it went."""
    if item.outcome:
        return item.outcome.text
    if item.done:
        return _NOT_JUDGED if item.takes else "Skipped."
    return item.why


def minutes(seconds: float) -> str:
    return f"{max(round(seconds / 60), 1)} min"


def _overview(plan: PlanView) -> tuple[str, str]:
    if plan.items is None:
        return "Working out a plan…", ""
    if not (items := [item for item in plan.items if not item.done]):
        return (
            "Nothing is planned",
            "Add the loop, or ask for a new plan." if plan.items else NO_SONG,
        )
    headline = f"{len(items)} item{'s' * (len(items) > 1)}, about {minutes(plan.duration_s)}"
    spare = plan.duration_s < 0.75 * 60 * plan.minutes
    if spare and items[0].kind is Kind.THROUGH:
        return headline, "Any weak passage that turns up is added."
    return headline, f"First: {task(items[0])}"


def _summary(plan: PlanView) -> tuple[str, str]:
    played = [item for item in plan.items or () if item.takes]
    better = [one for one in played if one.outcome and one.outcome.improved]
    if not better:
        return "Done for today", "No clear change this time." if played else "Nothing was played."
    names = ("the whole song" if one.kind is Kind.THROUGH else one.excerpt.name for one in better)
    return f"Done: {len(better)} of {len(played)} improved", f"Better: {'; '.join(names)}"


def _place(item: Item, pass_number: int) -> str:
    words = [f"pass {pass_number} of {item.passes}"] * (item.passes > 1)
    words += [f"round {len(item.takes) + 1} of {item.rounds}"] * (item.rounds > 1)
    return ", ".join(words).capitalize()
