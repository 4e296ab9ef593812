"""Keeping LSL off the network when a run has no need of it."""

import os
from pathlib import Path

_THIS_MACHINE = """
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
MachineAddresses = {127.0.0.1}
[lab]
KnownPeers = {127.0.0.1}
"""
_QUIET = "[log]\nlevel = -3\n"


def configure_lsl(*, network: bool) -> None:
    """Choose LSL's reach, unless the user has. liblsl reads this once a process, on first use."""
    if os.environ.get("LSLAPICFG"):
        return
    import pylsl

    own_files = (Path("lsl_api.cfg"), Path.home() / "lsl_api/lsl_api.cfg", Path("/etc/lsl_api/lsl_api.cfg"))
    if not any(path.is_file() for path in own_files):
        pylsl.set_config_content(_QUIET if network else _THIS_MACHINE + _QUIET)
