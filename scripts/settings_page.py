"""Rewrites the reference at the end of docs/settings.md from the schema. A test checks that it is current."""

import json
from pathlib import Path

from bci_app.config import Config
from drivers.settings import Settings

PAGE = Path(__file__).parents[1] / "docs" / "settings.md"
HEADING = "## Reference\n"


def table(schema: type[Settings], section: str = "") -> str:
    rows, sections = [], []
    for name, field in schema.model_fields.items():
        default = field.get_default(call_default_factory=True)
        if isinstance(default, Settings):
            sections.append(table(type(default), f"{section}.{name}".lstrip(".")))
        else:
            shown = "" if default in (None, (), {}) else f"`{json.dumps(default, ensure_ascii=False, default=str)}`"
            rows.append(f"| `{name}` | {shown} | {' '.join((field.description or '').split())} |\n")
    heading = f"\n### [{section}]\n\n{(schema.__doc__ or '').splitlines()[0]}\n" if section else ""
    return f"{heading}\n| setting | default | meaning |\n|---|---|---|\n{''.join(rows)}{''.join(sections)}"


def page() -> str:
    return PAGE.read_text("utf-8").partition(HEADING)[0] + HEADING + table(Config)


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
