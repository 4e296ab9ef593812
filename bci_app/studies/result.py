"""What a study gives back, and its tables as people read them."""

from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

from bci_app.studies.anova import FEWEST, Effect, complete_cells
from bci_app.studies.cells import MEASURES, Cell

Rows = tuple[list[str], list[list[str]]]
_FORMATS = {"accuracy": "{:.1%}", "flashes": "{:.1f}", "itr_bits_per_s": "{:.3f}"}


@dataclass(frozen=True)
class StudyResult:
    """`remaining` holds each unfinished participant's steps. A call that was `left` analyses nothing."""

    folder: Path
    simulated: bool
    complete: tuple[str, ...]
    remaining: dict[str, list[str]]
    left: bool = False
    cells: tuple[Cell, ...] = ()
    anova: tuple[Effect, ...] = ()
    files: tuple[Path, ...] = ()

    def as_json(self) -> dict[str, Any]:
        paths = {"folder": str(self.folder), "files": [str(path) for path in self.files]}
        return asdict(self) | paths | {"notes": self.notes}

    @property
    def notes(self) -> list[str]:
        """What to know before reading the ANOVA."""
        if not self.cells:
            return []
        if not self.anova:
            return [f"No ANOVA yet: it needs {FEWEST} complete participants, and has {len(self.complete)}."]
        notes = [f"Unfinished, so not in the means or the ANOVA: {', '.join(self.remaining)}."] * bool(self.remaining)
        if any(effect.p is None for effect in self.anova):
            notes.append("No variance: that effect is the same in every participant, so it cannot be tested.")
        return notes

    def table(self) -> Rows:
        """As in the paper: a row for each participant and method, with the interfaces side by side."""
        interfaces = sorted({cell.interface for cell in self.cells})
        groups: dict[tuple[str, str], list[Cell]] = {}
        for cell in self.cells:
            groups.setdefault((cell.participant, cell.method), []).append(cell)
        for cell in complete_cells(self.cells) if self.anova else ():
            groups.setdefault(("(mean)", cell.method), []).append(cell)
        headings = ["person", "method", *(f"{name} {'/'.join(interfaces)}" for name in MEASURES.values())]
        return headings, [
            [*key, *(" / ".join(_mean(cells, each, measure) for each in interfaces) for measure in MEASURES)]
            for key, cells in groups.items()
        ]

    def anova_table(self) -> Rows:
        return ["measure", "effect", "df", "F", "p"], [
            [MEASURES[each.measure], each.effect, f"{each.df}, {each.df_error}", *_test(each)] for each in self.anova
        ]


def _mean(cells: list[Cell], interface: str, measure: str) -> str:
    values = [getattr(cell, measure) for cell in cells if cell.interface == interface]
    return _FORMATS[measure].format(fmean(values)).removesuffix("%") if values else "-"


def _test(effect: Effect) -> tuple[str, str]:
    if effect.p is None:
        return "-", "no variance"
    return f"{effect.f:.2f}", "< 0.001" if effect.p < 0.001 else f"{effect.p:.3f}"
