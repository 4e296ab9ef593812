"""From a selection to safe motion."""
