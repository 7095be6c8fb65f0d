"""The libraries that Qt and VTK need on Debian and Ubuntu. Elsewhere, nothing is done.

As a program, it installs those of the window and the tests.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys

WINDOW_PACKAGES = [
    *("libgl1", "libegl1", "libgl1-mesa-dri", "libglx-mesa0", "libegl-mesa0", "libglib2.0-0"),
    *("libdbus-1-3", "libfontconfig1", "fonts-dejavu-core", "libx11-xcb1", "libxkbcommon0"),
    *("libxkbcommon-x11-0", "libxcb-cursor0", "libxcb-icccm4", "libxcb-image0", "libxcb-keysyms1"),
    *("libxcb-randr0", "libxcb-render0", "libxcb-render-util0", "libxcb-shape0", "libxcb-shm0"),
    *("libxcb-sync1", "libxcb-util1", "libxcb-xfixes0", "libxcb-xkb1", "libxcb-glx0"),
    *("libwayland-client0", "libwayland-cursor0", "libwayland-egl1"),
]
TEST_PACKAGES = ["xvfb", "xauth", "glslang-tools", "weston", "openssl"]


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def missing_of(packages: list[str]) -> list[str]:
    # Newer releases add t64 to some names.
    names = [name + ending for name in packages for ending in ("", "t64")]
    query = ["dpkg-query", "-W", "-f=${Package} ${db:Status-Status}\n", *names]
    lines = subprocess.run(query, capture_output=True, text=True, check=False).stdout.splitlines()
    return [
        name for name in packages if not {f"{name} installed", f"{name}t64 installed"} & {*lines}
    ]


def may_use_sudo() -> bool:
    if not sys.stdin.isatty():
        return False
    say("Install them with sudo apt-get? [y/N]")
    return sys.stdin.readline().lower().startswith("y")


def install_missing(packages: list[str]) -> None:
    if sys.platform != "linux" or not (shutil.which("apt-get") and shutil.which("dpkg-query")):
        return
    missing = missing_of(packages)
    if not missing:
        return
    say(f"These system packages are missing: {' '.join(missing)}")
    as_root = [] if os.getuid() == 0 else ["sudo"]
    if as_root and not may_use_sudo():
        say(f"Going on without them. To install them: sudo apt-get install {' '.join(missing)}")
        return
    say("Installing them with apt-get.")
    apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    if subprocess.call([*apt, "update"], stdout=sys.stderr):
        say("The package lists could not all be updated.")
    if subprocess.call([*apt, "install", "--no-install-recommends", *missing], stdout=sys.stderr):
        sys.exit("The system packages could not be installed; the cause is above.")


if __name__ == "__main__":
    install_missing(WINDOW_PACKAGES + TEST_PACKAGES)
