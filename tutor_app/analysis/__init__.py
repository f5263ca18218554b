"""What is in a sound: beats, harmony, pitch and notes."""
