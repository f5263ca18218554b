from tutor_app.cancel.methods import DEFAULT_METHOD
from tutor_app.cancel.options import Options
from tutor_app.cli.options import BEST_METHOD, USUAL_SPACING_CM


def test_the_commands_defaults_are_the_cancellers_own():
    assert (DEFAULT_METHOD, Options().mic_spacing_cm) == (BEST_METHOD, USUAL_SPACING_CM)
