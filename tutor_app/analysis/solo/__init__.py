"""What is heard in the solo."""
