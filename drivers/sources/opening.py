"""What the `open` of most drivers needs."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from drivers.errors import BadInput, DeviceLost


@contextmanager
def opening(close: Callable[[], None]) -> Iterator[None]:
    """Start from a closed device, and leave it closed on failure. A device lost meanwhile is bad input."""
    close()
    try:
        yield
    except BaseException as error:
        close()
        if isinstance(error, DeviceLost):
            raise BadInput(str(error)) from error
        raise


def comes_true(condition: Callable[[], object], seconds: float) -> bool:
    """Poll until the condition holds or the time is up."""
    deadline = time.monotonic() + seconds
    while True:
        last_try = time.monotonic() >= deadline
        if condition():
            return True
        if last_try:
            return False
        time.sleep(0.01)
