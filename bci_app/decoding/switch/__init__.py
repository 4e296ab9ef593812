"""Yes or no from the spectrum of one channel."""
