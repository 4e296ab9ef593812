"""Figures from finished runs. Nothing here needs a display."""
