# SPDX-License-Identifier: LGPL-2.1-or-later
"""A real GNOME desktop without a display: Mutter, PipeWire and the portal, on a session bus of their own."""
import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from typing import IO, cast

from support import BUILD, ProgramTest, Word

WIDTH, HEIGHT = 640, 480
PORTAL_FOLDER = Path("/usr/libexec")
PROGRAMS: list[Word] = ["dbus-daemon", "pipewire", "wireplumber", "mutter", "foot",
                        PORTAL_FOLDER / "xdg-desktop-portal", PORTAL_FOLDER / "xdg-desktop-portal-gnome"]

CAST, REMOTE = "org.gnome.Mutter.ScreenCast", "org.gnome.Mutter.RemoteDesktop"
FRONTEND, BACKEND = "org.freedesktop.portal.Desktop", "org.freedesktop.impl.portal.desktop.gnome"
PORTAL_PATH = "/org/freedesktop/portal/desktop"
KEY_ESCAPE, KEY_S, KEY_ALT = 1, 31, 56

# It starts no services, so that nothing runs but what a test starts and ends.
BUS_CONFIGURATION = """<busconfig><type>session</type><listen>unix:path={socket}</listen>
<policy context="default"><allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy>
</busconfig>"""


class CompositorTest(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        if not all(map(shutil.which, PROGRAMS)) or not self.has_element("pipewiresrc"):
            self.skipTest("Mutter, PipeWire or the portal is not installed")
        self.casts: list[str] = []
        self.isolate()
        self.start_bus()
        self.start_quietly("pipewire")
        self.wait_until("PipeWire runs", (self.scratch / "pipewire-0").exists)
        self.start_quietly("wireplumber", "--config-file=policy.conf")
        self.start_service(CAST, *f"mutter --headless --wayland --no-x11 --virtual-monitor {WIDTH}x{HEIGHT}".split())
        self.wait_until("the display is open", (self.scratch / "wayland-0").exists)

    def isolate(self) -> None:
        self.environment = {name: value for name, value in self.environment.items()
                            if not re.match("DISPLAY$|DBUS_|XDG_|PIPEWIRE_", name)}
        self.environment.update({name: str(self.scratch) for name in ("HOME", "XDG_RUNTIME_DIR")},
                                DBUS_SESSION_BUS_ADDRESS=f"unix:path={self.scratch}/bus",
                                DBUS_SYSTEM_BUS_ADDRESS=f"unix:path={self.scratch}/bus",
                                WAYLAND_DISPLAY="wayland-0", XDG_CURRENT_DESKTOP="GNOME", GSETTINGS_BACKEND="memory",
                                GSK_RENDERER="cairo", GTK_A11Y="none", DISABLE_RTKIT="1", PIPEWIRE_DEBUG="0",
                                MESA_SHADER_CACHE_DIR=str(BUILD / "shader-cache"))

    def start_quietly(self, *command: Word) -> "subprocess.Popen[bytes]":
        return self.start(*command, stderr=None if "CRISP266_VERBOSE" in os.environ else subprocess.DEVNULL)

    def start_bus(self) -> None:
        (self.scratch / "bus.conf").write_text(BUS_CONFIGURATION.format(socket=self.scratch / "bus"))
        bus = self.start("dbus-daemon", f"--config-file={self.scratch}/bus.conf", "--print-address",
                         stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        cast(IO[bytes], bus.stdout).readline()
        self.caller = self.start(BUILD / "tests/pipelines/caller", stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def call(self, name: str, path: str, method: str, arguments: str = "()") -> str:
        requests, replies = cast(IO[bytes], self.caller.stdin), cast(IO[bytes], self.caller.stdout)
        requests.write(f"{name} {path} {' '.join(method.rsplit('.', 1))} {arguments}\n".encode())
        requests.flush()
        reply = replies.readline().decode()
        self.assertTrue(reply.startswith("("), f"{method}: {reply}")
        return reply

    def create(self, name: str, path: str, method: str, arguments: str = "()") -> str:
        return self.call(name, path, method, arguments).split("'")[1]

    def start_service(self, name: str, *command: Word) -> None:
        bus = "org.freedesktop.DBus"
        self.start_quietly(*command)
        self.wait_until(f"{name} is there",
                        lambda: "true" in self.call(bus, "/", f"{bus}.NameHasOwner", f"('{name}',)"))

    def open_terminal(self, script: str) -> "subprocess.Popen[bytes]":
        """It is red, fills the screen, and takes the keyboard from a dialog."""
        return self.start_quietly("foot", "--fullscreen", "--override=colors.background=ff0000", "sh", "-c", script)

    def cast_nodes(self) -> list[int]:
        return [item["id"] for item in json.loads(self.run_program("pw-dump"))
                if item["type"].endswith(":Node") and item["info"]["props"].get("media.class") == "Stream/Output/Video"]

    def start_cast(self) -> str:
        """Gives the node. Only its first consumer is sent a picture of an idle screen."""
        before = set(self.cast_nodes())
        session = self.create(CAST, "/org/gnome/Mutter/ScreenCast", f"{CAST}.CreateSession", "(@a{sv} {},)")
        self.call(CAST, session, f"{CAST}.Session.RecordMonitor", "('', {'cursor-mode': <uint32 1>})")
        self.call(CAST, session, f"{CAST}.Session.Start")
        self.casts.append(session)
        self.wait_until("the cast has a node", lambda: set(self.cast_nodes()) - before)
        return str(min(set(self.cast_nodes()) - before))

    def stop_casts(self) -> None:
        while self.casts:
            self.call(CAST, self.casts.pop(), f"{CAST}.Session.Stop")

    def start_portal(self) -> None:
        self.keyboard = self.create(REMOTE, "/org/gnome/Mutter/RemoteDesktop", f"{REMOTE}.CreateSession")
        self.call(REMOTE, self.keyboard, f"{REMOTE}.Session.Start")
        self.press(KEY_ALT)  # the keyboard comes to be with its first key
        self.start_service(BACKEND, PORTAL_FOLDER / "xdg-desktop-portal-gnome")
        self.start_service(FRONTEND, PORTAL_FOLDER / "xdg-desktop-portal")

    def press(self, *keys: int) -> None:
        for key, down in [(key, "true") for key in keys] + [(key, "false") for key in reversed(keys)]:
            self.call(REMOTE, self.keyboard, f"{REMOTE}.Session.NotifyKeyboardKeycode", f"(uint32 {key}, {down})")

    def portal_objects(self, path: str) -> list[str]:
        """The sessions or requests that the portal's back end holds."""
        description = self.call(BACKEND, path, "org.freedesktop.DBus.Introspectable.Introspect")
        names = re.findall(r'<node name="(\w+)"', description)
        return [leaf for name in names for leaf in self.portal_objects(f"{path}/{name}") or [f"{path}/{name}"]]

    def wait_for_dialog(self) -> None:
        self.wait_until("the portal has a session", lambda: self.portal_objects(f"{PORTAL_PATH}/session"))

    def allow_cast(self) -> None:
        """Nothing tells when the dialog has the keyboard, so its Share button is pressed until that works."""
        def is_cast_after_press() -> bool:
            self.press(KEY_ALT, KEY_S)
            return bool(self.cast_nodes())

        self.wait_for_dialog()
        self.wait_until("the cast is allowed", is_cast_after_press)

    def decline_cast(self, asker: "subprocess.Popen[bytes]") -> None:
        def has_ended_after_press() -> bool:
            self.press(KEY_ESCAPE)
            return asker.poll() is not None

        self.wait_until("the request is declined", has_ended_after_press)

    def stop_portal_cast(self) -> None:
        session, = self.portal_objects(f"{PORTAL_PATH}/session")
        self.call(BACKEND, session, "org.freedesktop.impl.portal.Session.Close")
