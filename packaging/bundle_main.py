"""The bundle's entry point. Like Python, it takes -m, by which rxgui starts its own children."""

import os
import runpy
import sys

from rxgui.cli import main

if sys.platform == "linux":
    # The system's FFmpeg must load the system's libraries. rxgui's own children find theirs anew.
    os.environ["LD_LIBRARY_PATH"] = os.environ.pop("LD_LIBRARY_PATH_ORIG", "")
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"

if sys.argv[1:2] == ["-m"] and sys.argv[2:] and sys.argv[2].startswith("rxgui."):
    del sys.argv[:2]
    runpy.run_module(sys.argv[0], run_name="__main__")
else:
    sys.exit(main())
