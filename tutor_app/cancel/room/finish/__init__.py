"""What follows the subtraction, live and offline: two mics, the Wiener stage and the verdict."""
