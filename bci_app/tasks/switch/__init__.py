"""The yes/no switch: calibration, training, runs and replay."""
