"""The one release that plays in 3D, or the theory in its place, and the position in time."""

import time
from collections.abc import Generator
from itertools import islice

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from rxgui.gui.state.background import Background
from rxgui.gui.state.kernel_compiler import KernelCompiler
from rxgui.scenario.experiment import Experiment
from rxgui.scene.by_theory import TOO_SLOW, Pace, expected_at, is_too_large
from rxgui.scene.pacing import frame_times
from rxgui.simulator.compiling import COMPILING, playback_variant
from rxgui.simulator.watching.frame import Frame
from rxgui.simulator.watching.playback import Playback
from rxgui.system.arrays import Floats
from rxgui.system.cancelling import StopFlag

_FRAMES_PER_SECOND = 30
_CALM_SECONDS = 0.055
_LONGEST_TICK = 0.15  # seconds; after a stall the release goes on where it was
_SETTLE_MILLISECONDS = 120  # so that a moving slider starts no release at each of its values
_PATIENCE_MILLISECONDS = 500  # between looks at how the frames are coming on


class Player(QObject):
    moved = Signal()  # to another frame or release
    moved_on = Signal()  # the same for what is costly to show, and so less often while playing
    state_changed = Signal()

    def __init__(
        self, experiment: Experiment, model: str, kernels: KernelCompiler, parent: QObject
    ) -> None:
        super().__init__(parent)
        self.speed, self.loops = 1.0, True
        self.is_held = False  # on this release, while the user looks closer at it
        self._kernels, self._background = kernels, Background(self)
        self._clock = QTimer(self, interval=1000 // 60)
        self._clock.timeout.connect(self._tick)
        self._settle = QTimer(self, singleShot=True, interval=_SETTLE_MILLISECONDS)
        self._settle.timeout.connect(self.prepare)
        self._patience = QTimer(self, interval=_PATIENCE_MILLISECONDS)
        self._patience.timeout.connect(self._look_for_theory)
        self._predictor, self._model = Background(self), model
        self._ticked = self._told = 0.0
        self.moved.connect(self._tell_if_due)
        kernels.compiled.connect(self.prepare)
        self._background.finished.connect(self._finish)
        self._predictor.finished.connect(self.moved)
        self.load(experiment)

    @property
    def index(self) -> int:
        """The first frames may come at any moment, while theory plays further on."""
        return max(min(int(self._position), self._playable - 1), 0)

    @property
    def frame(self) -> Frame | None:
        return self.frames[self.index] if self.frames else None

    @property
    def expected(self) -> Floats | None:
        """Theory's count on each cell at each time, while it plays for want of frames."""
        return None if self.frames else self._expected

    @property
    def time(self) -> float | None:
        return float(self.playback.times[self.index]) if self._playable else None

    @property
    def _playable(self) -> int:
        expected = self.expected
        return len(self.frames if expected is None else expected)

    @property
    def is_playing(self) -> bool:
        return self._clock.isActive()

    @property
    def is_preparing(self) -> bool:
        return self._wants_frames

    @property
    def delay(self) -> str:
        """Why there may be no frame yet."""
        if self.expected is not None:
            return TOO_SLOW if self.has_given_up else "Theory, until a release is ready"
        if self.has_given_up and self._predictor.is_busy:
            return "Computing theory…"
        is_compiling = self._kernels.is_busy_with(playback_variant(self.experiment))
        return COMPILING if is_compiling else ""

    def load(self, experiment: Experiment) -> None:
        self.experiment, self._insists = experiment, False
        self.is_too_large = is_too_large(experiment)
        self._forget_theory()
        self._begin(0)

    def use_model(self, model: str) -> None:
        if model != self._model:
            self._model = model
            self._forget_theory()
            self._patience.start()

    def _forget_theory(self) -> None:
        self._predictor.stop()
        self._expected: Floats | None = None
        self._has_asked_theory = False

    def _begin(self, release: int) -> None:
        self._background.stop()
        self._patience.start()
        self.playback = Playback(self.experiment, release, frame_times(self.experiment))
        self._pace, self.has_given_up = Pace(self.playback), self.is_too_large
        self.frames: list[Frame] = []  # grows on another thread
        self._position, self._wants_frames = 0.0, not self.is_too_large
        self.awaited: int | None = None  # a frame that was asked for before it was ready
        self._settle.start()
        self.moved.emit()

    def next_release(self) -> None:
        """While theory plays, this asks for a release however long it takes."""
        self._insists = self._insists or self.has_given_up or self.expected is not None
        self._begin(self.playback.release + 1)

    def play(self) -> None:
        if self._position >= len(self.playback.times) - 1:
            self.seek(0)
        self._want_frames()
        self._ticked = time.monotonic()
        self._clock.start()
        self.state_changed.emit()

    def pause(self) -> None:
        self._clock.stop()
        self.moved_on.emit()
        self.state_changed.emit()

    def step(self, frames: int) -> None:
        self.pause()
        self.seek(self.index + frames)

    def seek(self, position: float) -> None:
        """A frame that is still being prepared is shown once they are all ready."""
        before, wanted = self.index, min(int(position), len(self.playback.times) - 1)
        if position >= max(self._playable, 1) and not self.is_playing:
            self._want_frames()
        self._position = max(min(position, self._playable - 1), 0)
        self.awaited = wanted if wanted > self.index else None
        if self.index != before:
            self.moved.emit()

    def seek_time(self, moment: float) -> None:
        self.seek(int(np.abs(self.playback.times - moment).argmin()))

    def halt(self) -> None:
        """Pause, and also stop preparing frames, which for some scenarios would never end."""
        self.pause()
        self._wants_frames = False
        self._background.stop()
        self.frames = list(self.frames)  # out of the stopping thread's reach
        self.moved.emit()

    def _want_frames(self) -> None:
        if not (self._wants_frames or self.has_given_up):
            self._patience.start()
            self._wants_frames = len(self.frames) < len(self.playback.times)
            self.prepare()

    def prepare(self) -> None:
        """Start on the frames now, if they are wanted."""
        if not self._wants_frames or self._background.is_busy:
            return
        if not self._kernels.ready(playback_variant(self.experiment)):
            self.moved.emit()  # with the reason for the delay
            return
        self._pace = pace = Pace(self.playback)
        frames, known = self.frames, len(self.frames)

        def work(stop: StopFlag) -> Generator[None, None, None]:
            for frame in islice(pace.frames(stop), known, None):
                frames.append(frame)
                if len(frames) == 1:
                    yield

        self._background.start(work, lambda _: self.moved.emit())

    def _look_for_theory(self) -> None:
        """It is computed only if the release keeps the user waiting."""
        is_slow = self._background.is_busy and self._pace.is_too_slow and not self._insists
        if (is_slow or not self.frames) and not self._has_asked_theory:
            subject = self.experiment, self._model, self.playback.times

            def work(_: StopFlag) -> Generator[Floats | None, None, None]:
                yield expected_at(*subject)

            self._has_asked_theory = True
            self._predictor.start(work, self._take_theory)
            self.moved.emit()  # with the reason for the delay
        if is_slow and self._expected is not None:
            self._give_up()
        if not self._wants_frames:
            self._patience.stop()

    def _take_theory(self, expected: Floats | None) -> None:
        self._expected = expected
        self._show_theory()

    def _give_up(self) -> None:
        self._background.stop()
        self.frames, self._wants_frames, self.has_given_up = [], False, True
        self._show_theory()

    def _show_theory(self) -> None:
        if self.expected is not None:
            self.seek(self.awaited or self._position)
            self.moved.emit()

    def _finish(self) -> None:
        self._wants_frames = False
        if self.awaited is not None:
            self.seek(min(self.awaited, len(self.frames) - 1))  # there are fewer after an error
        self.moved.emit()

    def _tell_if_due(self) -> None:
        is_running_on = self.is_playing and 0 < self.index < self._playable - 1
        if not is_running_on or time.monotonic() > self._told + _CALM_SECONDS:
            self._told = time.monotonic()
            self.moved_on.emit()

    def _tick(self) -> None:
        seconds, self._ticked = time.monotonic() - self._ticked, time.monotonic()
        if self._position < len(self.playback.times) - 1:
            frames = min(seconds, _LONGEST_TICK) * _FRAMES_PER_SECOND * self.speed
            self.seek(min(self._position + frames, self._playable - 1))
        elif self.loops and self.expected is not None:
            self.seek(0)
        elif self.loops and not self.is_held:
            self.next_release()
        else:
            self.pause()
