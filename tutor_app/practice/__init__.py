"""Playing, recording, cleaning and exporting takes, with no window."""
