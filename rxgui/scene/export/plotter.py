"""PyVista's plotter, made safe for a scene that is translucent and follows its camera."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyvista as pv


@contextmanager
def _interrupts_put_off() -> Iterator[None]:
    """VTK ends the process if Ctrl+C strikes in an observer, even before its first line."""
    handler, received = signal.getsignal(signal.SIGINT), []
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield  # no handler of Python's can run here
        return
    signal.signal(signal.SIGINT, lambda *arguments: received.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if received:
            handler(*received[0])


class Plotter(pv.Plotter):  # type: ignore[misc]
    # These have VTK draw. Ctrl+C takes effect once they are done.
    render = _interrupts_put_off()(pv.Plotter.render)
    show = _interrupts_put_off()(pv.Plotter.show)
    screenshot = _interrupts_put_off()(pv.Plotter.screenshot)
    get_image_depth = _interrupts_put_off()(pv.Plotter.get_image_depth)
    save_graphic = _interrupts_put_off()(pv.Plotter.save_graphic)
    image = property(_interrupts_put_off()(pv.Plotter.image.fget))

    def enable_depth_peeling(self, *arguments: Any, **options: Any) -> Any:
        """Also ends multisampling, under which VTK's peeling drops all that is translucent."""
        self.render_window.SetMultiSamples(0)
        return super().enable_depth_peeling(*arguments, **options)
