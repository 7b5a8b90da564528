"""A board that holds a bitstream of 72c8120, as the host sees it through the UART.

It speaks protocol 1, and runs nothing: its greeting, console and RAM are recordings. Like them it
is frozen, so a later protocol gets a model of its own.
"""

import contextlib
import lzma
import os
import select
import struct
import threading
import tty
import zlib

KNOCK = b"\xc0loader!"
ESCAPE, ESCAPED_BIT = 0xDB, 0x20
READ_REQUEST = 1 << 31
ROM_WORDS = 8192
WORDS_PER_DOT, WORDS_PER_COMMA = 16, 256


class Board:
    def __init__(self, recordings, console):
        self.greeting = (recordings / "greeting.bin").read_bytes()
        self.ram = {
            int(path.name[:8], 16): lzma.decompress(path.read_bytes())
            for path in recordings.glob("*.bin.xz")
        }
        self.console = console  # what any application sends, once it is started
        self.started = None  # the image
        self._recent, self._sent, self._loader = b"", b"", None

    def answer(self, data):
        """What the board sends when it gets these bytes."""
        for byte in data:
            self._recent = (self._recent + bytes([byte]))[-len(KNOCK) :]
            if self._recent == KNOCK:
                self._loader = self._load()
                next(self._loader)
            elif self._loader:
                with contextlib.suppress(StopIteration):
                    self._loader.send(byte)
        sent, self._sent = self._sent, b""
        return sent

    def _get(self, size):
        data = bytearray()
        while len(data) < size:
            byte = yield
            data.append((yield) ^ ESCAPED_BIT if byte == ESCAPE else byte)
        return bytes(data)

    def _read(self, address, size):
        base = max(each for each in self.ram if each <= address)
        return self.ram[base][address - base :][:size]

    def _load(self):
        self._sent += self.greeting
        while True:
            header = yield from self._get(12)
            words, operand, checksum = struct.unpack("<III", header)
            if checksum != zlib.crc32(header[:8]):
                self._sent += b"bad header\n"
                return
            if words < READ_REQUEST:
                yield from self._take(words, operand)
                return
            data = self._read(operand, 4 * (words - READ_REQUEST))
            self._sent += data + struct.pack("<I", zlib.crc32(header[:8] + data))

    def _take(self, words, checksum):
        if not 0 < words <= ROM_WORDS:
            self._sent += b"bad size\n"
            return
        image = b""
        for count in range(1, words + 1):
            image += yield from self._get(4)
            if count % WORDS_PER_DOT == 0:
                self._sent += b"."
        self._sent += b"," * (words // WORDS_PER_COMMA)
        if zlib.crc32(image) == checksum:
            self.started = image
            self._sent += b"started\n" + self.console
        else:
            self._sent += b"bad checksum\n"


@contextlib.contextmanager
def plugged_in(board):
    """The path of a pseudo-terminal with the board at its other end."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    unplugged = threading.Event()

    def serve():
        while not unplugged.is_set():
            if select.select([ours], [], [], 0.05)[0]:
                os.write(ours, board.answer(os.read(ours, 4096)))

    server = threading.Thread(target=serve)
    server.start()
    try:
        yield os.ttyname(theirs)
    finally:
        unplugged.set()
        server.join()
        os.close(ours)
        os.close(theirs)
