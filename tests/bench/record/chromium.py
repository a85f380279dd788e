# SPDX-License-Identifier: LGPL-2.1-or-later
"""Drives one page in Chromium, by the DevTools protocol over a pipe."""
import json
import os
import select
import subprocess
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterator, Optional, Sequence

from recording import RecordingError

LONGEST_SILENCE_SECONDS = 300
OFFLINE = ("--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server", "--disable-background-networking",
           "--disable-component-update")
PLAIN = ("--no-first-run", "--disable-gpu", "--disable-extensions", "--disable-dev-shm-usage", "--password-store=basic",
         "--force-color-profile=srgb", "--test-type")
# Chromium reads commands from descriptor 3 and answers on 4.
WITH_PIPES = ("sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >&2', "sh")


class Page:
    def __init__(self, process: "subprocess.Popen[bytes]", log: Path) -> None:
        assert process.stdin and process.stdout
        self._commands, self._answers, self._log = process.stdin, process.stdout, log
        self._unread, self._calls = bytearray(), 0
        self._session: Optional[str] = None
        pages: list[str] = []
        while not pages:
            pages = [target["targetId"] for target in self.call("Target.getTargets")["targetInfos"]
                     if target["type"] == "page"]
        self._session = self.call("Target.attachToTarget", targetId=pages[0], flatten=True)["sessionId"]

    def call(self, method: str, **parameters: object) -> dict[str, Any]:
        self._calls += 1
        session = {"sessionId": self._session} if self._session else {}
        command = {"id": self._calls, "method": method, "params": parameters, **session}
        self._commands.write(json.dumps(command).encode() + b"\0")
        self._commands.flush()
        while (message := self._receive()).get("id") != self._calls:
            pass
        if "error" in message or "exceptionDetails" in message["result"]:
            raise RecordingError(f"Chromium refused {method}: {message}")
        return dict(message["result"])

    def evaluate(self, expression: str) -> None:
        self.call("Runtime.evaluate", expression=expression, awaitPromise=True)

    def load(self, path: Path) -> None:
        self.call("Page.enable")
        self.call("Page.navigate", url=path.as_uri())
        self.evaluate("new Promise(done => document.readyState == 'complete' ? done() : onload = () => done())")
        self.evaluate("Promise.all([document.fonts.ready, ...[...document.images].map(image => image.decode())])")

    def _receive(self) -> dict[str, Any]:
        while b"\0" not in self._unread:
            ready, _, _ = select.select([self._answers], [], [], LONGEST_SILENCE_SECONDS)
            chunk = os.read(self._answers.fileno(), 1 << 20) if ready else b""
            if not chunk:
                raise RecordingError(f"Chromium does not answer:\n{self._log.read_text(errors='replace')[-2000:]}")
            self._unread += chunk
        message, _, self._unread = self._unread.partition(b"\0")
        return dict(json.loads(message))


@contextmanager
def open_chromium(scratch: Path, options: Sequence[str],
                  environment: Optional[dict[str, str]] = None) -> Iterator[Page]:
    """It sees only our own files. As root it does not start with its sandbox."""
    log = scratch / "chromium.log"
    command = [*WITH_PIPES, "chromium", "--remote-debugging-pipe", f"--user-data-dir={scratch / 'profile'}", *OFFLINE,
               *PLAIN, *(["--no-sandbox"] if os.geteuid() == 0 else []), *options, "about:blank"]
    with log.open("wb") as errors:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors,
                                   env=environment)
    with process:
        try:
            yield Page(process, log)
        finally:
            process.terminate()
