"""One release, stopped at frame times for the 3D view."""
