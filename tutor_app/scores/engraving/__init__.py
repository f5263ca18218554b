"""From one track of a sheet to engraved lines, by way of MEI and Verovio."""
