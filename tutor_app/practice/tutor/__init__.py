"""The tutor: live pitch, feedback on takes, target parts and progress."""
