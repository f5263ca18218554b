"""Signal processing building blocks: arrays in, arrays out."""
