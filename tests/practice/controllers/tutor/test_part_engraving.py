import time
from dataclasses import replace

import pytest

from tests.scores.writing import note, read, score
from tutor_app.jobs.runner import JobRunner
from tutor_app.music.parts import TargetPart
from tutor_app.practice.controllers.tutor.part_engraving import PartEngraving
from tutor_app.scores.engraving.lines import Style


def test_a_long_part_shows_its_opening_first_and_never_a_page_in_the_wrong_key():
    jobs = JobRunner(pytest.fail)
    engraving, part = PartEngraving(jobs), TargetPart.of("x", read(score(*[note("C")] * 60)))

    def pages(*asked):
        """Return each page that is shown until the work is done."""
        engraving.tick(*asked)
        shown = [engraving.page]
        while engraving.busy:
            time.sleep(0.01)
            jobs.tick()
            engraving.tick(*asked)
            shown.append(engraving.page)
        return list(dict.fromkeys(shown))

    try:
        nothing, opening, *_, whole = pages(part, 0, 0, Style(80))
        assert nothing is None and opening.lines[0].bars == whole.lines[0].bars
        assert [bar.bar for line in whole.lines for bar in line.bars] == list(range(60))
        old, wider = pages(part, 0, 0, Style(120))
        assert old is whole and len(wider.lines) < len(whole.lines)
        (nudged,) = pages(replace(part, nudge_s=1.0), 0, 0, Style(120))
        assert (nudged.lines, nudged.bars[0].start_s) == (wider.lines, 1)
        assert pages(part, 2, 0, Style(120))[0] is None
        assert pages(replace(part, file=b"damaged"), 0, 0, Style(120)) == [None]
        assert "open it again" in engraving.failure
    finally:
        engraving.close()
