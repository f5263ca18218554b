"""The written part: engraved, followed and marked."""
