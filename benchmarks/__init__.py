"""Measurements, each beside a peer in the same run. Run one as `python -m benchmarks.NAME`."""

import os
from pathlib import Path

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("BCI_DATA", ROOT.parent / "shared" / "data"))

os.environ["LSLAPICFG"] = str(ROOT / "tests" / "lsl_api.cfg")  # or LSL multicasts
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
