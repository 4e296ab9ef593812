"""Recordings for other programs: EEG-BIDS, EDF and BrainVision."""
