from PySide6.QtWidgets import QAbstractButton

from tutor_app.practice.controllers.tutor.model_offer import OFFER
from tutor_app.practice.snapshot import Banner, Remedy, Severity


def test_the_offers_button_states_the_size_and_fetches_the_model(staged):
    staged.stage(banners=(Banner("model", Severity.INFO, OFFER, Remedy.FETCH_MODEL),))
    buttons = staged.window.findChildren(QAbstractButton)
    (button,) = (one for one in buttons if one.text() == "Download it (0.8 MB)")
    staged.click(button)
    staged.session.fetch_model.assert_called_once_with()
