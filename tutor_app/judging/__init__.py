"""From what was heard and what is written to marks and advice."""
