"""Stand-ins for hardware that speak its real protocol. Try `python -m drivers.emulators --help`."""
