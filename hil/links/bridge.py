"""Passes packets between a controller and a ground system, one to a UDP datagram."""

import ipaddress
import socket
import warnings
from contextlib import suppress
from typing import Any

from fsw.interface import Actuators, Controller, Sensors
from fsw.packets import codec
from sim.errors import InputError, InputWarning

_LOOPBACK = "127.0.0.1"
# Two of the longest take 60 ms of a 115200-baud line, which a tick can spare. The rest wait their turn.
_MOST_COMMANDS_PER_TICK = 2
_MOST_DATAGRAM_BYTES = 65535
_RECEIVE_BUFFER_BYTES = 1 << 20


class GroundSockets:
    """Each address is `HOST:PORT`, or a port on the loopback interface."""

    def __init__(self, listen: str, send_to: str) -> None:
        family, self._destination = _resolved(send_to, "--send-to", lowest_port=1)
        own_family, own = _resolved(listen, "--listen", lowest_port=0)
        if own[1] == self._destination[1] and (own[0] == self._destination[0] or _host(own).is_unspecified):
            raise InputError(f"--listen and --send-to both use port {own[1]}, so telemetry could loop back.")
        self._in, self._out = socket.socket(own_family, socket.SOCK_DGRAM), socket.socket(family, socket.SOCK_DGRAM)
        try:
            self._in.bind(own)
        except OSError as error:
            self.close()
            raise InputError(f"--listen {listen} cannot be used: {error.strerror}.") from None
        # A whole plan may come in one burst.
        self._in.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER_BYTES)
        self._in.setblocking(False)
        self._out.setblocking(False)
        if not _host(own).is_loopback:
            message = f"Commands are not authenticated: whoever can reach {self.listening} commands the controller."
            warnings.warn(message, InputWarning, stacklevel=1)

    @property
    def listening(self) -> str:
        return _text(self._in.getsockname())

    @property
    def sending(self) -> str:
        return _text(self._destination)

    def receive(self) -> bytes | None:
        with suppress(BlockingIOError):
            return self._in.recv(_MOST_DATAGRAM_BYTES)
        return None

    def send(self, packet: bytes) -> None:
        try:
            self._out.sendto(packet, self._destination)
        except OSError as error:
            warnings.warn(f"Telemetry for {self.sending} is lost: {error.strerror}.", InputWarning, stacklevel=1)

    def close(self) -> None:
        self._in.close()
        self._out.close()


class Bridge:
    """A controller that the ground can command between ticks, and whose telemetry also goes to the ground."""

    def __init__(self, controller: Controller, sockets: GroundSockets, housekeeping_ticks: int) -> None:
        self._inner, self._sockets = controller, sockets
        self._packets: list[bytes] = []
        self.telecommand(codec.telecommand("housekeeping_period", acknowledge=0, period_ticks=housekeeping_ticks))

    def telecommand(self, packet: bytes) -> None:
        self._inner.telecommand(packet)
        self._pass_down()

    def step(self, sensors: Sensors) -> Actuators:
        command = self._inner.step(sensors)
        self._pass_down()
        for _ in range(_MOST_COMMANDS_PER_TICK):
            if (packet := self._sockets.receive()) is not None:
                self.telecommand(packet)
        return command

    def telemetry(self) -> list[bytes]:
        packets, self._packets = self._packets, []
        return packets

    def _pass_down(self) -> None:
        for packet in self._inner.telemetry():
            self._sockets.send(packet)
            self._packets.append(packet)


def _resolved(address: str, option: str, lowest_port: int) -> tuple[socket.AddressFamily, Any]:
    host, _, port = address.rpartition(":")
    if not (port.isascii() and port.isdigit() and len(port) < 6 and lowest_port <= int(port) <= 65535):
        raise InputError(f"{option} takes PORT or HOST:PORT, with a port up to 65535, and not '{address}'.")
    try:
        found = socket.getaddrinfo(host.strip("[]") or _LOOPBACK, int(port), type=socket.SOCK_DGRAM)
    except (OSError, UnicodeError) as error:
        raise InputError(f"{option} {address}: the host is not known ({error}).") from None
    # Ground systems mostly take "localhost" to be IPv4.
    family, *_, place = min(found, key=lambda one: one[0] != socket.AF_INET)
    return family, place


def _host(address: Any) -> ipaddress.IPv4Address | ipaddress.IPv6Address:
    return ipaddress.ip_address(address[0])


def _text(address: Any) -> str:
    return f"[{address[0]}]:{address[1]}" if ":" in address[0] else f"{address[0]}:{address[1]}"
