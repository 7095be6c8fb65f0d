"""Which kernel an experiment needs, known without importing numba.

Each kernel comes in two builds. The plain one leaves out the rarer parts, and so compiles sooner.
"""

from rxgui.scenario.experiment import Experiment
from rxgui.scenario.setup import Bath, Setup

HOPPING_REACTIVITY = 200.0  # K, above which hops across inert ground pay
FLOWING = "flowing"  # `tracked` in a moving fluid, which has kernels of its own
CENSUS = "census"  # the last part of every playback kernel, which can be compiled beside the rest
USUAL_KERNELS = (
    "playback.tracked.plain",
    "releases.contact.plain",
    "playback.tracked.full",
    "releases.contact.full",
)


def is_plain(setup: Setup) -> bool:
    """No baths, no hops, no clusters and no rate per receptor."""
    receiver = setup.receiver
    return not (
        receiver.per_receptor
        or receiver.layout == "clusters"
        or any(isinstance(source.place, Bath) for source in setup.sources)
        or any(source.ligand.reactivity > HOPPING_REACTIVITY for source in setup.sources)
    )


def releases_kernel(experiment: Experiment) -> str:
    return f"releases.{_mover(experiment)}.{_build(experiment)}"


def playback_kernel(experiment: Experiment) -> str:
    mover = "tracked" if experiment.method == "contact" else _mover(experiment)
    return f"playback.{mover}.{_build(experiment)}"


def _mover(experiment: Experiment) -> str:
    return experiment.method if experiment.setup.medium.is_still else FLOWING


def _build(experiment: Experiment) -> str:
    return "plain" if is_plain(experiment.setup) else "full"
