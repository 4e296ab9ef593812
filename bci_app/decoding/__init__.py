"""From samples and flashes to decisions. Nothing here does I/O or reads a clock."""
