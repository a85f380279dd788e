# SPDX-License-Identifier: LGPL-2.1-or-later
"""Just enough of a browser to watch crisp266-share: it joins by the link, and reads what the sink sends."""
import socket
import ssl
import struct
import subprocess
from typing import IO, Optional, cast
from urllib.parse import urlsplit

from support import BUILD, PATIENCE, ProgramTest

SHARE = BUILD / "pipelines/crisp266-share"
TEXT, BINARY, CLOSE, LAST_FRAGMENT, MASKED = 1, 2, 8, 0x80, 0x80
HEADER_BYTES = 16
ENDED = 4003
# This viewer acknowledges nothing, and must not be sent away for it.
PATIENT = "timeout=3600000"


def link_of(sharer: "subprocess.Popen[bytes]") -> str:
    return cast(IO[bytes], sharer.stdout).readline().decode().strip()


class Viewer:
    def __init__(self, test: ProgramTest, link: str, tls: Optional[ssl.SSLContext] = None) -> None:
        url = urlsplit(link)
        connection = socket.create_connection((url.hostname, url.port or 0), PATIENCE)
        connection = tls.wrap_socket(connection, server_hostname=url.hostname) if tls else connection
        self.test, self.connection, self.input = test, connection, connection.makefile("rb")
        test.addCleanup(self.close)

        connection.sendall(f"GET /stream HTTP/1.1\r\nHost: {url.netloc}\r\nOrigin: {url.scheme}://{url.netloc}\r\n"
                           "Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"
                           "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n".encode())
        test.assertIn(b" 101 ", self.input.readline())
        while self.input.readline().strip():
            pass
        token, mask = url.fragment.encode(), bytes(4)
        connection.sendall(bytes([LAST_FRAGMENT | TEXT, MASKED | len(token)]) + mask + token)

    def close(self) -> None:
        self.input.close()
        self.connection.close()

    def receive(self) -> tuple[int, bytes]:
        kind, size = self.input.read(2)
        if size >= 126:
            size = int.from_bytes(self.input.read(2 if size == 126 else 8), "big")
        return kind & ~LAST_FRAGMENT, self.input.read(size)

    def first_picture(self, width: int, height: int) -> bytes:
        """In RGB."""
        kind, message = self.receive()
        while kind == BINARY and len(message) == HEADER_BYTES:
            kind, message = self.receive()
        self.test.assertEqual(kind, BINARY)
        coded, decoded = self.test.scratch / "first.266", self.test.scratch / "first.rgb"
        coded.write_bytes(message[HEADER_BYTES:])
        self.test.launch(f"filesrc location={coded} ! crisp266dec ! videoconvert "
                         f"! video/x-raw,format=RGB,width={width},height={height} ! filesink location={decoded}")
        return decoded.read_bytes()

    def farewell(self) -> int:
        while (message := self.receive())[0] != CLOSE:
            pass
        return int(struct.unpack_from(">H", message[1])[0])
