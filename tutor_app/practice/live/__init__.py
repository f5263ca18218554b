"""From the open devices to cleaned sound, as it is played."""
