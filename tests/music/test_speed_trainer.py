from tutor_app.music.speed_trainer import Trainer, Training


def test_the_speed_rises_after_whole_passes_and_stops_at_the_target():
    training, speeds = Training(Trainer(0.8, 0.15, passes=2), 0.8), []
    for whole in (True, False, True, True, True, True, True):
        training = training.after_pass(whole=whole)
        speeds.append(training.speed)
    assert speeds == [0.8, 0.8, 0.95, 0.95, 1, 1, 1]


def test_only_a_credit_at_the_present_speed_counts():
    training = Training(Trainer(0.7, 0.1, passes=1, by_credit=True), 0.8)
    assert training.credited(0.7).after_pass(whole=True).speed == 0.8
    assert training.credited(0.8).after_pass(whole=True).speed == 0.9
