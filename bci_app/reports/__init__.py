"""Figures, tables and pages. Nothing here needs a display."""
