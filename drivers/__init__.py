"""Hardware and files, in and out. Knows nothing of P300s or screens."""
