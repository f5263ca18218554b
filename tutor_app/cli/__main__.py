"""`python -m tutor_app.cli` is the `woodshed` command."""

import sys

from tutor_app.cli import main

sys.exit(main())
