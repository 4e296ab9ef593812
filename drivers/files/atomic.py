"""Writing a small file so that a crash leaves either the old content or the new."""

import os
import secrets
from pathlib import Path


def write_atomically(path: str | Path, data: bytes) -> None:
    """Create or replace a file in one step. An OSError leaves no temporary file behind."""
    path = Path(path)
    # Not tempfile: its files are private to their owner, whatever the umask says.
    temporary = path.parent / f".{secrets.token_hex(8)}.tmp"
    try:
        file = temporary.open("xb")
    except OSError as error:
        error.filename = str(path)
        raise
    try:
        with file:  # Windows cannot rename an open file.
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
