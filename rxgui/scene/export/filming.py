"""The child process that draws a `Shot` off screen. It prints one byte for each frame."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from rxgui.charts.figure_style import Size
from rxgui.charts.figures import figure_of_size
from rxgui.charts.release_marks import release_series
from rxgui.charts.response import response_chart
from rxgui.scenario.scenario import resolved
from rxgui.scene.export.paraview import write_frame
from rxgui.scene.export.shot import FRAMES_PER_SECOND, Shot
from rxgui.scene.export.studio import Studio, first_moment, playback_of
from rxgui.simulator.watching.frame import Frame
from rxgui.simulator.watching.playback import playable_duration
from rxgui.study.ensemble import Study
from rxgui.study.prediction import predict_all
from rxgui.system.errors import InputError

_SCENE_SHARE = 0.56  # of the width, beside a plot
_COMMON, _RARE = 135, 120  # of a GIF's colours
_INCHES = 3.8  # of the plot's shorter side, at which 8 pt text reads well


def film(shot: Shot, path: Path) -> None:
    suffix = path.suffix.lower()
    shot = replace(shot, options=shot.options.for_type(suffix))
    if suffix == ".vtp":
        if shot.show == "theory":
            raise InputError("a .vtp holds the molecules of a release, which theory does not have.")
        write_frame(path, playback_of(shot), shot.index)
    elif suffix == ".png":
        next(_images(shot, [shot.index])).save(path, "PNG")
    elif suffix == ".mp4":
        _write_mp4(path, _movie(shot), shot.options.size)
    else:
        images, delay = map(in_256_colours, _movie(shot)), 1000 // FRAMES_PER_SECOND
        next(images).save(path, "GIF", save_all=True, append_images=images, duration=delay, loop=0)


def _movie(shot: Shot) -> Iterator[Image.Image]:
    end, frames = playable_duration(resolved(shot.scenario).experiment), shot.options.frames
    return _images(replace(shot, times=np.linspace(0, end, frames), index=0), range(frames))


def _images(shot: Shot, indices: Iterable[int]) -> Iterator[Image.Image]:
    options = shot.options
    width, height = options.size
    scene_width = round(width * _SCENE_SHARE) if options.plot else width
    first = first_moment(shot)
    studio = Studio(shot, first, (scene_width, height))
    plot = SidePlot(shot, first.frames, (width - scene_width, height)) if options.plot else None
    for index in indices:
        image = Image.new("RGBA" if options.transparent else "RGB", options.size)
        image.paste(studio.picture(replace(first, index=index)))
        if plot is not None:
            image.paste(plot.picture(index), (scene_width, 0))
        print(".", end="", flush=True)
        yield image


def _write_mp4(path: Path, images: Iterator[Image.Image], size: tuple[int, int]) -> None:
    import imageio_ffmpeg

    writer = imageio_ffmpeg.write_frames(
        str(path), size, fps=FRAMES_PER_SECOND, quality=7, macro_block_size=2
    )
    writer.send(None)
    count = 0
    for image in images:
        writer.send(image.convert("RGB").tobytes())
        count += 1
    writer.close()
    # The writer does not report a failure at the end, such as a full disk.
    if imageio_ffmpeg.count_frames_and_secs(str(path))[0] != count:
        raise OSError("the movie could not be written whole")


def in_256_colours(image: Image.Image) -> Image.Image:
    """A median cut keeps gradients smooth, and an octree keeps rare colours such as a flash's."""
    pixels = np.asarray(image)
    paper = pixels[0, 0]
    common = Image.fromarray(pixels[::3, ::3]).quantize(_COMMON).getpalette() or []
    rare = image.quantize(_RARE, Image.Quantize.FASTOCTREE).getpalette() or []
    palette = Image.new("P", (1, 1))
    palette.putpalette([*paper.tolist(), *common[: 3 * _COMMON], *rare[: 3 * _RARE]])
    dithered = image.quantize(palette=palette)
    # Pillow looks colours up roughly, and would tint or speckle the bare background.
    dithered.paste(0, mask=Image.fromarray((pixels == paper).all(axis=2)))
    return dithered


class SidePlot:
    """Beside a still or a movie: theory, and the count of the release that is shown, if any."""

    def __init__(self, shot: Shot, frames: Sequence[Frame], size: tuple[int, int]) -> None:
        study = Study.empty(shot.scenario)
        chart = response_chart(study, predict_all(study), shot.look.physical)
        self._times = shot.times * chart.x_factor
        self._counts = np.array([frame.bound for frame in frames], dtype=np.float64)
        if frames:
            release = release_series(self._times, self._counts)
            chart = replace(chart, series=[*chart.series, release])
        dpi = min(size) / _INCHES
        inches, palette = Size(size[0] / dpi, size[1] / dpi, 8), shot.look.palette
        figure = figure_of_size([chart], inches, palette.background, palette.text)
        figure.set_dpi(max(dpi, 40))
        self._size, self._canvas = size, FigureCanvasAgg(figure)
        axes = figure.axes[0]
        self._release = axes.lines[-1] if frames else None
        self._cursor = axes.axvline(0, color="0.5", linewidth=0.6)
        if shot.options.transparent:
            figure.patch.set_alpha(0)
            axes.patch.set_alpha(0)
        self.picture(len(shot.times) - 1)
        figure.set_layout_engine("none")  # or the axes would shake from frame to frame

    def picture(self, index: int) -> Image.Image:
        if self._release is not None:
            self._release.set_data(self._times[: index + 1], self._counts[: index + 1])
        self._cursor.set_xdata([self._times[index]] * 2)
        pixels, size = self._canvas.print_to_buffer()  # type: ignore[no-untyped-call]
        return Image.frombytes("RGBA", size, pixels).resize(self._size)
