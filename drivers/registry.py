"""Finding a driver from an address such as `lsl:NAME`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import metadata
from typing import Any, TypeVar

from drivers.errors import BadInput, suggest
from drivers.files.settings import FileSettings
from drivers.settings import Settings, validate

S = TypeVar("S", bound=Settings)


@dataclass(frozen=True)
class Context:
    """What a driver is given beside its address.

    now: the run's clock, in seconds. It is LSL's, unless time is simulated.
    devices: the config's `[device.NAME]` tables.
    files: how to read a recording.
    """

    now: Callable[[], float]
    devices: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    files: FileSettings = field(default_factory=FileSettings)

    def settings(self, name: str, schema: type[S]) -> S:
        return validate(schema, self.devices.get(name, {}), f"device.{name}")


def split_address(address: str) -> tuple[str, str]:
    """`lsl:My Amp` is ('lsl', 'My Amp')."""
    scheme, _, rest = address.strip().partition(":")
    return scheme.casefold(), rest.strip()


@dataclass(frozen=True)
class Registry:
    """Our drivers of one role by name, and those of other packages by entry point."""

    role: str
    built_in: Mapping[str, str]

    def entries(self) -> dict[str, metadata.EntryPoint]:
        group = f"bci_app.{self.role}s"
        theirs = {entry.name.casefold(): entry for entry in metadata.entry_points(group=group)}
        ours = {name: metadata.EntryPoint(name, value, group) for name, value in self.built_in.items()}
        return theirs | ours

    def create(self, address: str, context: Context) -> Any:
        scheme, rest = split_address(address)
        entries = self.entries()
        if scheme not in entries:
            raise BadInput(f"There is no {self.role} '{scheme}'. {suggest(scheme, entries)}")
        try:
            driver = entries[scheme].load()
        except (ImportError, AttributeError) as error:
            raise BadInput(
                f"The {self.role} '{scheme}' cannot be loaded ({error}). Reinstall the package that provides it."
            ) from error
        return driver(rest, context)
