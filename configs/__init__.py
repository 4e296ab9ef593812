"""The TOML presets, as a package so that they are found by name from any folder."""
