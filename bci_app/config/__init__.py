"""Settings: their schema, and loading them from presets, files and `--set`."""

from bci_app.config.loading import load_config, presets
from bci_app.config.schema import Config

__all__ = ["Config", "load_config", "presets"]
