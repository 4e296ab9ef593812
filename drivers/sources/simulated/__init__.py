"""`sim`: a simulated person under a simulated cap."""
