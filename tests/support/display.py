"""Private displays with real OpenGL: under Qt's offscreen platform the 3D view is blank."""

import os
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path


def start_server(*options):
    listener, teller = os.pipe()
    command = [
        "Xvfb",
        "-displayfd",
        str(teller),
        "-screen",
        "0",
        "1920x1080x24",
        "-nolisten",
        "tcp",
    ]
    quiet = subprocess.DEVNULL
    server = subprocess.Popen([*command, *options], pass_fds=[teller], stdout=quiet, stderr=quiet)
    os.close(teller)
    with os.fdopen(listener) as told:
        number = told.readline().strip()
    if not number:
        raise RuntimeError("Xvfb did not start")
    return server, f":{number}"


@contextmanager
def virtual_display(*options):
    server, name = start_server("-noreset", *options)
    with server:
        try:
            yield name
        finally:
            server.terminate()


@contextmanager
def wayland_display():
    """The environment of a client of a headless Weston, which lets it take screenshots."""
    options = "--backend=headless-backend.so --use-pixman --no-config --debug --idle-time=0"
    command = ["weston", *options.split(), "--socket=rxgui", "--width=1400", "--height=900"]
    with tempfile.TemporaryDirectory() as folder:  # short, as a socket's path must be
        environment = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
        environment.update(XDG_RUNTIME_DIR=folder, WAYLAND_DISPLAY="rxgui")
        environment.pop("QT_QPA_PLATFORM", None)
        with subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) as server:
            try:
                while not Path(folder, "rxgui").exists():
                    if server.poll() is not None:
                        raise RuntimeError("Weston did not start")
                    time.sleep(0.05)
                yield environment
            finally:
                server.terminate()
