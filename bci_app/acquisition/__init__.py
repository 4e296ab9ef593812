"""From a source to samples with times, in memory and on disk."""
