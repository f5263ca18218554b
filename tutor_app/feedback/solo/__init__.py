"""What is heard in the solo: from its pitch to its notes."""
