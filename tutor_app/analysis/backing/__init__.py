"""What is heard in the backing."""
