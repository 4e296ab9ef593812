"""Each job from end to end: a paradigm joined to a decoder, or a decoder to a file."""
