"""What is heard in the backing: its beats, tuning and harmony."""
