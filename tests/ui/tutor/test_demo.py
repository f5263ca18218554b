def test_the_demo_has_a_player_whose_habits_are_found(start):
    user = start()
    user.card.speed = 0.2  # the room is idle, and the takes need the processor
    user.session.configure(method="sbw")
    user.window.commands.give_demo_lesson()
    user.wait(lambda now: now.tutor.reports and now.tutor.target)
    panel = user.window.tabs.feedback
    user.wait(lambda _: panel.report and panel.report.target)
    rush, flat, slips = (line.text.text() for line in panel.advice.rows)
    assert rush.startswith("You rush by 4") and rush.endswith("in bars 9 to 12.")
    assert flat.startswith("Your D5 was 2") and flat.endswith("flat in 12 of 12 notes.")
    assert slips == "3 notes were wrong or missed in bars 14 to 15."
    assert panel.advice.verdicts.text() == "91 right · 2 wrong · 1 extra · 1 missed"
    assert "× wrong" in panel.footer.text() and "dashed box: missed" in panel.footer.text()
    assert len(user.session.snapshot().takes) == 3
