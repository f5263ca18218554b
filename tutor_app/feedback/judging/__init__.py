"""From the notes that were played to marks and advice."""
