from contextlib import closing
from pathlib import Path

import pytest
from serial.tools.list_ports_common import ListPortInfo

from drivers.emulators.pseudo_terminal import PseudoTerminal
from drivers.errors import BadInput, DeviceLost
from drivers.serial_port import SerialPort
from tests.support.devices import needs_pty
from tests.support.processes import wait_until


@pytest.fixture
def terminal():
    terminal = PseudoTerminal()
    terminal.open()
    with closing(terminal):
        yield terminal


def port(name):
    return closing(SerialPort(str(name), "the gadget", 9600))


@pytest.mark.parametrize("name", ["", "absent"])
def test_a_wrong_port_lists_those_found(monkeypatch, name):
    found = ListPortInfo("COM7", skip_link_detection=True)
    found.description = "USB Serial"
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [found])
    with pytest.raises(BadInput, match=r"the gadget.*Ports found: COM7 \(USB Serial\)"), port(name) as wrong:
        wrong.open()


@needs_pty
def test_a_file_is_not_a_port():
    Path("notes").touch()
    with port("notes") as wrong, pytest.raises(BadInput, match="not a serial port"):
        wrong.open()


@needs_pty
def test_a_port_has_one_user(terminal):
    with port(terminal.path) as first, port(terminal.path) as second:
        first.open()
        with pytest.raises(BadInput, match="is in use"):
            second.open()


@needs_pty
def test_every_byte_passes_both_ways(terminal):
    with port(terminal.path) as link:
        link.open()
        assert link.read() == b""
        for write, read in ((link.write, terminal.read), (terminal.write, link.read)):
            write(bytes(range(256)))
            received = b""
            while len(received) < 256:
                received += wait_until(read)
            assert received == bytes(range(256))


@needs_pty
def test_a_port_that_takes_nothing_does_not_hang(terminal):
    with port(terminal.path) as link:
        link.open()
        with pytest.raises(DeviceLost, match="the gadget"):
            link.write(bytes(2**20))
