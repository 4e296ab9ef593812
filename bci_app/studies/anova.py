"""The two-way repeated-measures ANOVA: interface by method."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from bci_app.studies.cells import MEASURES, Cell
from bci_app.studies.protocol import CONDITIONS

FEWEST = 2
_EFFECTS = {
    "interface": ("interface", (1, 1, -1, -1)),
    "method": ("method", (1, -1, 1, -1)),
    "interaction": ("interface:method", (1, -1, -1, 1)),
}


@dataclass(frozen=True)
class Effect:
    """`f` and `p` are None where the effect is the same in everybody, which leaves no variance to test against."""

    measure: str
    effect: str
    df: int
    df_error: int
    f: float | None
    p: float | None


def complete_cells(cells: Sequence[Cell]) -> list[Cell]:
    counts = Counter(cell.participant for cell in cells)
    return [cell for cell in cells if counts[cell.participant] == CONDITIONS]


def anova(cells: Sequence[Cell]) -> list[Effect]:
    """Of the participants who have all four conditions. Empty if they are too few."""
    cells = complete_cells(cells)
    if len(cells) < FEWEST * CONDITIONS:
        return []
    import pandas as pd
    from statsmodels.stats.anova import AnovaRM

    frame, effects = pd.DataFrame(map(asdict, cells)).sort_values(["participant", "interface", "method"]), []
    for measure in MEASURES:
        with np.errstate(divide="ignore", invalid="ignore"):
            table = AnovaRM(frame, measure, "participant", within=["interface", "method"]).fit().anova_table
        values = frame[measure].to_numpy().reshape(-1, CONDITIONS)
        for effect, (label, contrast) in _EFFECTS.items():
            row = table.loc[label]
            # Without variance AnovaRM divides rounding errors by one another, and gives any p at all.
            varies = np.ptp(values @ contrast) > 1e-6 * np.abs(values).max()
            f, p = (max(0.0, float(row["F Value"])), float(row["Pr > F"])) if varies else (None, None)
            effects.append(Effect(measure, effect, int(row["Num DF"]), int(row["Den DF"]), f, p))
    return effects
