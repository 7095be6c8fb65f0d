"""What `rxgui sample` does."""

from contextlib import closing
from functools import partial
from pathlib import Path

from rxgui.api.samples import sampling_job
from rxgui.cli.tasks import say
from rxgui.formats.sample_files import SampleFiles
from rxgui.reports.hints import hints
from rxgui.reports.step_bias import time_step_notes
from rxgui.scenario.loading import scenario_path
from rxgui.scenario.scenario import Scenario
from rxgui.study.ensemble import Study
from rxgui.study.samples import Sampled, Sampling, gigabytes
from rxgui.system.errors import InputError, blaming, printable

_LARGE = 1e9  # bytes


def sample(
    source: str,
    scenario: Scenario,
    outputs: list[str],
    events: bool,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    with blaming(source):
        sampling = Sampling(Study.empty(scenario), events)
    if not outputs:
        raise InputError("sample needs an output, such as -o train.npz or -o train.csv.")
    with closing(SampleFiles(sampling, outputs, [scenario_path(source)])) as files:
        files.check_not_held()
        job = sampling_job(sampling, files.check_room, partial(_take, files), jobs, scheduler)
        job.on_long_run = say
        say(*hints(scenario), *time_step_notes(sampling.experiment))
        try:
            job.run(printable(Path(source).stem))
        except KeyboardInterrupt:
            done, wanted = job.study.done, job.study.wanted
            say(f"Interrupted after {done} of {wanted} releases. Nothing was written.")
            raise
        files.finish()


def _take(files: SampleFiles, sampled: Sampled) -> None:
    if sampled.first == 0 and (size := files.size(sampled.bindings)) > _LARGE:
        say(f"This will write roughly {gigabytes(size)}. For less, ask for fewer releases.")
    files.add(sampled)
