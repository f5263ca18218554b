"""The order in which a score's bars are played."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from tutor_app.scores.limits import MOST_PLAYED_BARS, MOST_SIGNS, check_count
from tutor_app.scores.sheet import Jump, WrittenBar

_MOST_NESTED = 16


@dataclass
class _Repeat:
    """A passage from `start` to `last`, which includes its endings."""

    start: int
    last: int
    endings: list[range] = field(default_factory=list)
    passes: int = 0
    """How often its repeat sign, or its choice of endings, has been reached."""

    @property
    def ends(self) -> list[int]:
        return [ending[-1] for ending in self.endings] or [self.last]


def playing_order(bars: Sequence[WrittenBar]) -> list[int]:
    """Follow repeats, endings, da capo, dal segno, coda and fine.

    A repeat that has been played is not taken again after a jump, unless the score says so.
    """
    signs = (bar.fine or {bar.jump, bar.segno, bar.coda, bar.to_coda} != {None} for bar in bars)
    check_count(sum(signs), MOST_SIGNS, "jumps and signs")
    return _Walk(bars).run()


def complete_endings(bars: Sequence[WrittenBar]) -> None:
    """Draw an ending on to its repeat sign. Guitar Pro, for one, marks only its first bar."""
    ending, unmarked = frozenset[int](), list[WrittenBar]()
    for index, bar in enumerate(bars):
        if bar.ending or bar.repeat_start:
            ending, unmarked = bar.ending, []
        else:
            unmarked.append(bar)
        if bar.repeat_times:
            following = bars[index + 1].ending if index + 1 < len(bars) else frozenset()
            if ending and (1 in ending or (following and 1 not in following)):
                for one in unmarked:
                    one.ending = ending
            ending, unmarked = frozenset(), []


def _repeats(bars: Sequence[WrittenBar]) -> list[_Repeat]:
    """Pair the signs as brackets are paired. With no opening sign, go back to the last repeat."""
    repeats: list[_Repeat] = []
    opened: list[int] = []
    index, jumps = 0, any(bar.jump for bar in bars)
    while index < len(bars):
        if bars[index].repeat_start:
            opened = [*opened[-_MOST_NESTED:], index]
        if (endings := _endings_from(bars, index)) or bars[index].repeat_times:
            index = endings[-1][-1] if endings else index
            goes_back = not endings or any(bars[one[-1]].repeat_times for one in endings)
            after_last = repeats[-1].last + 1 if repeats else 0
            start = opened.pop() if opened and goes_back else after_last
            # With no way back to them, endings are a slip of the pen, and each is played.
            if goes_back or (jumps and 1 in bars[endings[0][0]].ending):
                repeats.append(_Repeat(start, index, endings))
        index += 1
    return repeats


def _endings_from(bars: Sequence[WrittenBar], index: int) -> list[range]:
    endings: list[range] = []
    seen: set[int] = set()
    while index < len(bars) and (numbers := bars[index].ending) and not numbers & seen:
        if endings and bars[index].repeat_start:
            break  # the last ending opens the next repeat, and is simply played
        start, index = index, index + 1
        while index < len(bars) and bars[index].ending == numbers:
            if bars[index - 1].repeat_times or bars[index].repeat_start:
                break
            index += 1
        endings.append(range(start, index))
        seen |= numbers
    return endings


class _Walk:
    def __init__(self, bars: Sequence[WrittenBar]) -> None:
        self._bars, self._repeats = bars, _repeats(bars)
        self._choices = {r.endings[0][0]: r for r in self._repeats if r.endings}
        self._ends = {end: repeat for repeat in self._repeats for end in repeat.ends}
        self._jumps_left = {index for index, bar in enumerate(bars) if bar.jump}
        self._jump: Jump | None = None
        self._jumped_from = 0
        self._left_for_coda: set[int] = set()
        self._codas_played: set[int] = set()
        self._visits: Counter[int] = Counter()

    def run(self) -> list[int]:
        order: list[int] = []
        index = 0
        while index < len(self._bars):
            if repeat := self._choices.get(index):
                repeat.passes += 1
                if not (ending := self._ending(repeat, repeat.passes)):
                    index = repeat.last + 1
                    continue
                index = ending[0]
            order.append(index)
            check_count(len(order), MOST_PLAYED_BARS, "bars with its repeats played out")
            self._visits[index] += 1
            index = self._after(index)
        return order

    def _ending(self, repeat: _Repeat, time: int) -> range | None:
        for ending in repeat.endings:
            if time in self._bars[ending[0]].ending:
                return ending
        return None if self._bars[repeat.last].repeat_times else repeat.endings[-1]

    def _after(self, index: int) -> int:
        bar, repeat = self._bars[index], self._ends.get(index)
        if repeat and not repeat.endings:
            repeat.passes += 1
        if self._visits[index] in bar.leave_on and (to := self._leave(index, told=True)) >= 0:
            return to
        if repeat and bar.repeat_times and (repeat.endings or repeat.passes < bar.repeat_times):
            for end in range(repeat.start, index):
                if (inner := self._ends.get(end)) and inner is not repeat:
                    inner.passes = 0
            return repeat.start
        signed = (bar.jump or bar.fine or bar.to_coda is not None) and not bar.leave_on
        if signed and not self._comes_again(index) and (to := self._leave(index)) >= 0:
            return to
        if index >= self._jumped_from:
            self._jump = None
        return repeat.last + 1 if repeat else index + 1

    def _comes_again(self, index: int) -> bool:
        """A sign inside a repeat holds on the last time through."""
        for repeat in self._repeats:
            if not repeat.endings:
                times = self._bars[repeat.last].repeat_times
                if repeat.start <= index < repeat.last and repeat.passes + 1 < times:
                    return True
            elif repeat.start <= index < repeat.endings[0][0]:
                ending = self._ending(repeat, repeat.passes + 1)
                if ending and self._bars[ending[-1]].repeat_times:
                    return True
        return False

    def _leave(self, index: int, *, told: bool = False) -> int:
        """Return the bar that a sign here leads to, or -1 if none holds now."""
        bar, jump = self._bars[index], self._jump
        if bar.to_coda is not None and (told or (jump and self._is_way_to_coda(index, jump))):
            return self._go_to_coda(index, bar.to_coda)
        last_jump = jump and not jump.until and not self._jumps_left
        if bar.fine and (told or last_jump or (jump and jump.until == "fine")):
            return len(self._bars)
        if bar.jump and (told or index in self._jumps_left):
            return self._go_back(index, bar.jump)
        return -1

    def _is_way_to_coda(self, index: int, jump: Jump) -> bool:
        if jump.until == "fine":
            return False
        ways = [i for i in range(index, self._jumped_from + 1) if self._bars[i].to_coda is not None]
        if named := [i for i in ways if jump.coda and self._bars[i].to_coda == jump.coda]:
            return index == named[0]
        unused = [i for i in ways if i not in self._left_for_coda]
        return index == unused[0] if unused else jump.until == "coda"

    def _go_to_coda(self, index: int, name: str) -> int:
        past = max(index, self._jumped_from if self._jump else 0)
        codas = [i for i in range(index + 1, len(self._bars)) if self._bars[i].coda is not None]
        named = [i for i in codas if name and self._bars[i].coda == name]
        fresh = [i for i in codas if i > past and i not in self._codas_played]
        to = (named or fresh or [i for i in codas if i > past] or [past + 1])[0]
        self._left_for_coda.add(index)
        self._codas_played.add(to)
        self._jump = None
        return to

    def _go_back(self, index: int, jump: Jump) -> int:
        to = 0 if jump.segno is None else self._segno(index, jump.segno)
        self._jumps_left.discard(index)
        self._jump, self._jumped_from = jump, index
        for repeat in self._repeats:
            again = jump.with_repeats or any(self._bars[i].repeat_after_jump for i in repeat.ends)
            if again and to <= repeat.last and repeat.start <= index:
                repeat.passes = 0
        return to

    def _segno(self, index: int, name: str) -> int:
        signs = [i for i, bar in enumerate(self._bars) if bar.segno is not None]
        before = [i for i in signs if i <= index]
        if named := [i for i in before if self._bars[i].segno == name]:
            return named[-1]
        if name.isdecimal() and len(name) == 1 and 0 < int(name) <= len(before):
            return before[int(name) - 1]
        return (before or signs or [0])[-1]
