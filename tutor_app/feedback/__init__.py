"""Musical analysis: beats, pitch, notes and their judgement. See docs/feedback.md."""
