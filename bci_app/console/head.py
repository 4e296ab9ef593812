"""Electrodes on a head seen from above."""

from collections.abc import Sequence

import numpy as np

from drivers.signal import channel_key


def places(channels: Sequence[str]) -> list[tuple[float, float]]:
    """The rim is at 1, and the nose up. Names without a standard place go in rows below."""
    from mne.channels import make_standard_montage

    known = {
        channel_key(name): at for name, at in make_standard_montage("spherical_1005").get_positions()["ch_pos"].items()
    }
    found, strangers = [], 0
    for name in channels:
        if (at := known.get(channel_key(name))) is None:
            found.append((strangers % 8 * 0.32 - 1.12, -1.25 - strangers // 8 * 0.3))
            strangers += 1
            continue
        reach, bearing = np.arccos(at[2] / np.linalg.norm(at)) / (np.pi / 2), np.arctan2(at[1], at[0])
        found.append((float(reach * np.cos(bearing)), float(reach * np.sin(bearing))))
    return found
