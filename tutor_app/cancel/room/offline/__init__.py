"""The non-causal room model: a batch fit to each block of a finished take. Start at `block`."""
