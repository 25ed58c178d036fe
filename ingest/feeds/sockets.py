"""Lines over TCP, UDP and standard input, and gpsd's stream."""

import os
import re
import select
import socket
import sys
from collections.abc import Generator, Iterator

from ingest.feeds.feed import CONNECT_TIMEOUT_S, POLL_S, READ_BYTES, Chunk, Feed, whole_lines
from kernels.errors import InputError

_DATAGRAM_BYTES = 1 << 16
_RECEIVE_BUFFER_BYTES = 8 << 20  # the system may grant less
_SO_RXQ_OVFL = 40  # Linux then tells with each datagram how many it has dropped so far
_MOST_SENDERS = 1024
_WHOLE_LINE = re.compile(rb"[!$].*\*[0-9A-Fa-f]{2}|\}\s*$")
_LATER_FRAGMENT = re.compile(rb"VD[MO],\d,[2-9],")


def _pieces(descriptor: int) -> Iterator[bytes]:
    """An empty piece at once, and after each POLL_S of silence."""
    yield b""
    while True:
        if not select.select([descriptor], [], [], POLL_S)[0]:
            yield b""
        elif piece := os.read(descriptor, READ_BYTES):
            yield piece
        else:
            return


class TcpFeed(Feed):
    _greeting = b""

    def __init__(self, label: str, host: str, port: int) -> None:
        super().__init__(label)
        self._address = host, port

    def chunks(self) -> Generator[Chunk, None, None]:
        with socket.create_connection(self._address, CONNECT_TIMEOUT_S) as connection:
            connection.sendall(self._greeting)
            yield from whole_lines(_pieces(connection.fileno()), str(self.health.connections))


class GpsdFeed(TcpFeed):
    """Unscaled, since scaling rounds the positions of type 27 to a tenth of a degree."""

    _greeting = b'?WATCH={"enable":true,"json":true,"scaled":false,"split24":true}\n'
    json_keys = b'"scaled":'


class StandardInputFeed(Feed):
    reconnects_when_silent = False
    _has_ended = False

    @property
    def has_ended(self) -> bool:
        return self._has_ended

    def chunks(self) -> Generator[Chunk, None, None]:
        try:
            yield from whole_lines(_pieces(sys.stdin.fileno()), "")
        finally:
            self._has_ended = True


class UdpFeed(Feed):
    can_wait = False
    reconnects_when_silent = False

    def __init__(self, label: str, host: str, port: int) -> None:
        super().__init__(label)
        try:
            family, kind, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)[0]
            self._socket = socket.socket(family, kind)
            self._socket.bind(address)
        except OSError as error:
            raise InputError(
                f"{label}: cannot listen there ({error.strerror}). Name an address of this "
                "machine and a free port, such as udp://0.0.0.0:10110"
            ) from error
        self._socket.settimeout(POLL_S)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER_BYTES)
        if sys.platform == "linux":
            self._socket.setsockopt(socket.SOL_SOCKET, _SO_RXQ_OVFL, 1)
        self._lost, self._joiner = 0, _DatagramJoiner()

    def chunks(self) -> Generator[Chunk, None, None]:
        yield Chunk()
        while True:
            try:
                text, notes, _, sender = self._socket.recvmsg(_DATAGRAM_BYTES, socket.CMSG_SPACE(4))
            except TimeoutError:
                yield Chunk()
                continue
            lost_before = self._lost
            if notes:
                self._lost = int.from_bytes(notes[0][2], sys.byteorder)
            lost = (self._lost - lost_before) % (1 << 32)
            yield self._joiner.lines_of(text, *sender[:2])._replace(lost=lost)


class _DatagramJoiner:
    """Some senders split lines over datagrams, and some send each from another port."""

    def __init__(self) -> None:
        self._rests: dict[str, bytes] = {}  # of each sender, the latest last
        self._last_host, self._last_sender = "", ""

    def lines_of(self, datagram: bytes, host: str, port: int) -> Chunk:
        sender = f"{host}:{port}"
        is_new = sender not in self._rests
        if is_new and host == self._last_host and _LATER_FRAGMENT.search(datagram.split(b"\n")[0]):
            sender = self._last_sender
        self._last_host, self._last_sender = host, sender
        text = self._rests.pop(sender, b"") + datagram.rstrip(b"\0")
        lines, newline, rest = text.rpartition(b"\n")
        if _WHOLE_LINE.search(rest) or len(rest) > _DATAGRAM_BYTES:
            lines, newline, rest = text, b"\n", b""
        if len(self._rests) >= _MOST_SENDERS:
            del self._rests[next(iter(self._rests))]
        self._rests[sender] = rest
        return Chunk(lines + newline, sender)
