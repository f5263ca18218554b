"""Finding habits: faults that recur often enough to be worth a sentence."""
