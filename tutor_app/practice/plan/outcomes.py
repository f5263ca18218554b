"""What came of an item, from the results of its passage."""

from collections.abc import Sequence
from dataclasses import replace

from tutor_app.judging.wording import headline
from tutor_app.practice.feedback.progress import TakeResult
from tutor_app.practice.plan.items import Item, Kind, Outcome
from tutor_app.practice.plan.mastery import is_good, is_measure, mastery_of

LEAST_CHANGE = 5
"""In the score. Less is a note or two, which may be chance."""
NOT_HEARD = "Nothing was heard, or the take could not be judged."


def after_rounds(item: Item, results: Sequence[TakeResult]) -> Item:
    """Return a played item with its outcome. A weak one ends once it is good at full speed."""
    own = [one for one in results if one.created in item.takes]
    earlier = [one for one in results if one.created < item.takes[0] and is_measure(one)]
    if not own:
        return replace(item, outcome=Outcome(NOT_HEARD))
    latest = f"{headline(own[-1].summary)} · {own[-1].speed:.0%} speed"
    measures = list(filter(is_measure, own))
    text, improved = _change(measures, earlier) if measures else (f"{latest}.", False)
    heard = own[-1].created == item.takes[-1]
    item = replace(item, outcome=Outcome(text, latest if heard else "", improved))
    if item.kind is not Kind.WEAK or item.done or not measures:
        return item
    if (mastery := mastery_of([*earlier, *measures])).weak:
        return replace(item, speed=mastery.speed)
    return replace(item, rounds=len(item.takes))


def _change(own: Sequence[TakeResult], earlier: Sequence[TakeResult]) -> tuple[str, bool]:
    """A better score for going slower is no improvement, nor is a speed that was never tried."""
    last = own[-1]
    score, at = last.summary.score or 0, f"at {last.speed:.0%} speed"
    alike = [one for one in earlier if one.speed == last.speed][-1:]
    alike += [one for one in own[:-1] if one.speed == last.speed]
    before = (alike[0].summary.score or 0) if alike else score
    if score - before >= LEAST_CHANGE:
        return f"The score rose from {before} to {score} {at}.", True
    managed, too_fast = mastery_of(own).managed, mastery_of(earlier).too_fast
    if managed and too_fast and managed >= too_fast:
        return f"Now good at {managed:.0%} speed. Before, {too_fast:.0%} was too fast.", True
    if is_good(last):
        return f"Good {at}, with a score of {score}.", False
    if managed and managed < last.speed:
        return f"Good up to {managed:.0%} speed. At {last.speed:.0%} the score was {score}.", False
    if before - score >= LEAST_CHANGE:
        return f"The score fell from {before} to {score} {at}.", False
    return f"{headline(last.summary)} · {last.speed:.0%} speed.", False
