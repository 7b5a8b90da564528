"""One end of a connection in GDB's remote protocol."""

import re
import socket

INTERRUPT = b"\x03"
_LONGEST = 1 << 20
_OPENING_SECONDS = 5
_NEXT = re.compile(rb"[^$\x03]*(?:(\x03)|\$([^#]*)#..)", re.DOTALL)


class Closed(Exception):
    """The other end of `link` has gone."""

    def __init__(self, link: "Link") -> None:
        self.link = link


class Link:
    """Sends and receives packets. TCP loses nothing, so it ignores the peer's acknowledgements,
    and sends its own only until the peer turns them off."""

    def __init__(self, connection: socket.socket) -> None:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.acknowledges = True
        self._connection = connection
        self._unread = b""

    def fileno(self) -> int:
        return self._connection.fileno()

    def send(self, packet: bytes) -> None:
        self.write(b"$%s#%02x" % (packet, sum(packet) % 256))

    def write(self, data: bytes) -> None:
        try:
            self._connection.sendall(data)
        except OSError:
            raise Closed(self) from None

    def fill(self) -> None:
        """Waits for more bytes."""
        try:
            data = self._connection.recv(1 << 16)
        except OSError:
            data = b""
        if not data or len(self._unread) > _LONGEST:
            raise Closed(self)
        self._unread += data

    def take(self) -> bytes | None:
        """The next packet or INTERRUPT, if it has arrived."""
        if not (found := _NEXT.match(self._unread)):
            return None
        self._unread = self._unread[found.end() :]
        if self.acknowledges and not found[1]:
            self.write(b"+")
        return found[1] or found[2]

    def receive(self) -> bytes:
        while (packet := self.take()) is None:
            self.fill()
        return packet


def is_gdb(connection: socket.socket) -> bool:
    """Whether a client opens as GDB does, and is not, say, a test of whether the port is open."""
    connection.settimeout(_OPENING_SECONDS)
    try:
        return connection.recv(1, socket.MSG_PEEK) in (b"+", b"$", INTERRUPT)
    except OSError:
        return False
    finally:
        connection.settimeout(None)


def output(text: str) -> bytes:
    """The packet that makes GDB print a text."""
    return b"O" + text.encode(errors="replace").hex().encode()


def is_output(packet: bytes) -> bool:
    return packet.startswith(b"O") and packet != b"OK"


def word(value: int) -> bytes:
    return value.to_bytes(4, "little").hex().encode()
