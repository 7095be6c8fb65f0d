"""Simulation, for programs."""

from collections.abc import Iterable, Mapping

from rxgui.api.caveats import warn, warn_of
from rxgui.api.job import Job, in_words
from rxgui.api.results import Family, Link, Run
from rxgui.reports.step_bias import time_step_warnings
from rxgui.scenario.scenario import Scenario, data_paths, resolved
from rxgui.study.ensemble import Study
from rxgui.study.error_rates import check_link
from rxgui.system.errors import InputError
from rxgui.system.files import PathLike, check_not_held, check_output
from rxgui.theory.models import roughness

Vary = Mapping[str, Iterable[object] | str]


def simulate(
    scenario: Scenario,
    jobs: int | None = None,
    *,
    checkpoint: PathLike | None = None,
    resume: bool = False,
    scheduler: str | None = None,
    progress: bool = True,
    overwrite: bool = False,
) -> Run:
    """Simulate the scenario's releases. Its sweep, if it has one, is left to `sweep`.

    The counts do not depend on `jobs` (threads, by default one for each core) or on `scheduler`
    (the address of a Dask scheduler). `checkpoint` is an .h5 file, saved every few seconds. The
    same scenario goes on from it, with or without `resume`, and another is refused unless
    `overwrite` is given. `progress` shows a bar on a terminal. Where theory is only rough for the
    scenario, a warning says why; the counts do not depend on theory.
    """
    study = Study.empty(_varying(scenario, {}))
    return Run(_run(study, jobs, checkpoint, resume, overwrite, scheduler, progress))


def sweep(
    scenario: Scenario,
    vary: Vary | None = None,
    jobs: int | None = None,
    *,
    checkpoint: PathLike | None = None,
    resume: bool = False,
    scheduler: str | None = None,
    progress: bool = True,
    overwrite: bool = False,
) -> Family:
    """Simulate each value of one or two keys, by default those of the scenario's own sweep.

    Values are a list, or text such as "0:3:7" or "1:1000:7:log". The rest is as in `simulate`.
    """
    study = Study.empty(_varying(scenario, vary))
    if not study.varied:
        raise InputError('there is nothing to vary. Give values, such as {"kb": [0, 1]}.', "sweep")
    return Family(_run(study, jobs, checkpoint, resume, overwrite, scheduler, progress))


def link(
    scenario: Scenario,
    vary: Vary | None = None,
    jobs: int | None = None,
    *,
    checkpoint: PathLike | None = None,
    resume: bool = False,
    scheduler: str | None = None,
    progress: bool = True,
    overwrite: bool = False,
) -> Link:
    """Send the scenario's bits, and give the error rates. The arguments are those of `sweep`."""
    study = Study.empty(_varying(scenario, vary))
    check_link(study)
    return Link(_run(study, jobs, checkpoint, resume, overwrite, scheduler, progress))


def _varying(scenario: Scenario, vary: Vary | None) -> Scenario:
    resolved(scenario)
    return scenario if vary is None else scenario.replace(sweep=vary)


def _run(
    study: Study,
    jobs: int | None,
    checkpoint: PathLike | None,
    resume: bool,
    overwrite: bool,
    scheduler: str | None,
    progress: bool,
) -> Study:
    path = None
    if checkpoint is not None:
        path = check_output(checkpoint, (".h5",), data_paths(study.scenario))
        check_not_held(path)
    warn_of(roughness, (point.scenario for point in study.points))
    warn(*(text for experiment in study.experiments for text in time_step_warnings(experiment)))
    job = Job(study, path, jobs, scheduler, progress, on_long_run=warn)
    job.resume(overwrite, resume)
    study = job.run()
    if fault := job.checkpoint_fault:
        warn(in_words(fault))
    return study
