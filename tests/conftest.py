import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Before anything imports pylsl: without this, LSL multicasts. Child processes inherit it.
os.environ["LSLAPICFG"] = str(Path(__file__).with_name("lsl_api.cfg"))

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings, which are not part of the project."""
    folder = Path(os.environ.get("BCI_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public recordings are absent: set BCI_DATA to their folder")
    return folder
