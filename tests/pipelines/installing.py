# SPDX-License-Identifier: LGPL-2.1-or-later
"""Builds the committed sources in the ways that packagers do, and runs the result with those sources gone."""
import shutil
import subprocess
from pathlib import Path

from support import PIPELINES, SOURCE, ProgramTest, run_as_tap
from viewer import PATIENT, SHARE, Viewer, link_of

BUILD_PATIENCE = 900
QUICK_BUILD = ["-Doptimization=0", "-Ddebug=false"]

PARENT_PROJECT = """project('parent', 'c')
executable('example', 'library.c', dependencies: dependency('crisp266'), install: true,
           install_rpath: '$ORIGIN/../lib')
"""

WRAP = """[wrap-git]
url = {url}
revision = HEAD

[provide]
dependency_names = crisp266
"""


class Packaging(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        self.work, self.prefix = self.scratch / "work", self.scratch / "prefix"

    def clone(self) -> Path:
        if not (SOURCE / ".git").exists():
            self.skipTest("the sources are not a git checkout")
        self.run_program("git", "clone", "--quiet", SOURCE, self.work / "checkout")
        return self.work / "checkout"

    def install_and_remove(self, source: Path, *options: str) -> None:
        build = self.work / "build"
        self.run_program("meson", "setup", build, source, f"--prefix={self.prefix}", "--libdir=lib", *QUICK_BUILD,
                         *options)
        self.run_program("meson", "install", "-C", build, patience=BUILD_PATIENCE)
        shutil.rmtree(self.work)

    def check_main_job(self) -> None:
        self.environment.update(GST_PLUGIN_PATH=str(self.prefix / "lib/gstreamer-1.0"),
                                GST_PRESET_PATH=str(self.prefix / "share/gstreamer-1.0/presets"),
                                GST_REGISTRY=str(self.scratch / "registry"))
        pipeline = ("ximagesrc num-buffers=3 ! crisp266enc @preset=compatible ! crisp266dec ! video/x-raw,format=I420 "
                    f"! videoconvert ! video/x-raw,format=RGB ! filesink location={self.scratch}/shown")
        self.run_program(PIPELINES / "with-desktop", "320x200", "gst-launch-1.0", *pipeline.split())
        self.assertEqual((self.scratch / "shown").stat().st_size, 3 * 320 * 200 * 3)

    def check_sharing(self) -> None:
        sharer = self.start(PIPELINES / "with-desktop", "320x200", self.prefix / "bin/crisp266-share", PATIENT,
                            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, GST_PLUGIN_PATH="")
        Viewer(self, link_of(sharer)).first_picture(320, 200)
        self.interrupt(sharer)

    def test_tarball(self) -> None:
        checkout = self.clone()
        self.run_program("meson", "setup", checkout / "build", checkout, "-Dtests=false")
        self.run_program("meson", "dist", "-C", checkout / "build", "--no-tests", "--formats=gztar")
        tarball, = (checkout / "build/meson-dist").glob("*.tar.gz")
        self.run_program("tar", "-xf", tarball, "-C", self.work)
        self.install_and_remove(self.work / tarball.name.removesuffix(".tar.gz"), "-Dtests=false")
        self.check_main_job()
        if SHARE.exists():
            self.check_sharing()

        symbols = self.run_program("nm", "-D", "--defined-only", "-j", self.prefix / "lib/libcrisp266.so").split()
        self.assertIn("crisp266_encoder_new", symbols)
        self.assertEqual([symbol for symbol in symbols if not symbol.startswith("crisp266_")], [])

        flags = self.run_program("pkg-config", "--cflags", "--libs", "crisp266",
                                 PKG_CONFIG_PATH=str(self.prefix / "lib/pkgconfig"))
        self.run_program("cc", PIPELINES / "library.c", "-o", self.scratch / "example", *flags.split())
        self.assertIn("identical", self.run_program(self.scratch / "example", LD_LIBRARY_PATH=str(self.prefix / "lib")))

    def test_subproject(self) -> None:
        checkout, parent = self.clone(), self.work / "parent"
        (parent / "subprojects").mkdir(parents=True)
        (parent / "subprojects/crisp266.wrap").write_text(WRAP.format(url=checkout.as_uri()))
        (parent / "meson.build").write_text(PARENT_PROJECT)
        shutil.copy(PIPELINES / "library.c", parent)
        self.install_and_remove(parent, "--force-fallback-for=crisp266", "-Dcrisp266:tests=false")
        self.check_main_job()
        self.assertIn("identical", self.run_program(self.prefix / "bin/example"))


if __name__ == "__main__":
    run_as_tap(Packaging)
