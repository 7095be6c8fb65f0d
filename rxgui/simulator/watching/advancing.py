"""The kernels that take every molecule of a watched release from one frame to the next."""

from rxgui.scenario.gray import Levels
from rxgui.simulator.baths.supply import Baths
from rxgui.simulator.bodies import in_space
from rxgui.simulator.methods.choice import Method
from rxgui.simulator.methods.flights import passage_time
from rxgui.simulator.molecule import FREE, UNSEEN, Molecule, Molecules, place, position
from rxgui.simulator.primitives.jit import inlined, kernel
from rxgui.simulator.primitives.mesh import locate
from rxgui.simulator.primitives.queue import Queue
from rxgui.simulator.primitives.streams import uniform
from rxgui.simulator.primitives.vectors import length, scaled
from rxgui.simulator.receptors.clusters import Clusters
from rxgui.simulator.receptors.discs import Discs, drawn_point
from rxgui.simulator.receptors.states import first_site
from rxgui.simulator.turns import NOBODY, begin_release, follow, next_in_turn
from rxgui.simulator.watching.frame import Numbers, Points
from rxgui.simulator.world import World
from rxgui.system.arrays import Integers

FROM_POINTS, PRESENT, NUMBERED = range(3)  # the entries of `sizes`
_FAR = 8.0  # from the centre, in a


@kernel
def lay_out(
    baths: Baths | None,
    clusters: Clusters | None,
    discs: Discs | None,
    world: World,
    sent: Levels,
    triangles: Numbers,
    points: Points,
) -> None:
    """Begin the release, and say where the first sites are, as in `SiteMap`."""
    begin_release(baths, clusters, discs, world, sent)
    if discs is None:
        return
    cell = 0
    for site in range(len(points)):
        if site == first_site(world.receptors, cell) + discs.receptors[cell]:
            cell += 1
        direction = drawn_point(discs, cell, site - first_site(world.receptors, cell))
        points[site, 0], points[site, 1], points[site, 2] = in_space(world.bodies[cell], direction)
        triangles[site] = cell * 20 * world.divisions**2 + locate(world.divisions, direction)


@kernel
def advance(
    method: Method,
    world: World,
    baths: Baths | None,
    pool: Molecules,
    queue: Queue,
    sizes: Integers,
    time: float,
) -> None:
    """Stops early if the pool is full."""
    if baths is not None:
        _clear_out(world, pool, sizes)
    slot, earlier = 0, sizes[PRESENT]
    # One loop for those present and those in turn, since each call of `follow` is compiled anew.
    while sizes[PRESENT] < len(pool):
        turn = slot
        if slot < earlier:
            slot += 1
            if pool[turn].time >= pool[turn].death:
                continue
        else:
            turn = next_in_turn(baths, world, pool, queue, sizes[PRESENT], time)
            if turn == NOBODY:
                return
        follow(method, world, pool, queue, turn, time)
        if baths is not None:
            _keep_if_new(world, pool, sizes, turn)


@inlined
def _keep_if_new(world: World, pool: Molecules, sizes: Integers, slot: int) -> None:
    if slot == sizes[PRESENT] and _is_still_needed(world, pool[slot]):
        pool[slot].number = sizes[NUMBERED] % 2**31
        sizes[NUMBERED] += 1
        sizes[PRESENT] += 1


@inlined
def _clear_out(world: World, pool: Molecules, sizes: Integers) -> None:
    kept = sizes[FROM_POINTS]
    for slot in range(sizes[FROM_POINTS], sizes[PRESENT]):
        if _is_still_needed(world, pool[slot]):
            pool[kept] = pool[slot]
            kept += 1
    sizes[PRESENT] = kept


@inlined
def _is_still_needed(world: World, molecule: Molecule) -> bool:
    """Of a bath's molecule. From a radius r that is far out, it returns to R with chance R/r.

    It does so in the direction that it left in, which in a bath is as likely as any.
    """
    radius = length(position(molecule))
    if molecule.state == FREE and radius > _FAR:
        if uniform(world.stream) * radius > _FAR:
            return False
        flown = passage_time(world.stream, radius - _FAR, 0.0)
        molecule.time += flown / world.emitters[molecule.source].diffusion
        molecule.state = UNSEEN
        place(molecule, scaled(position(molecule), _FAR / radius))
    return molecule.time < molecule.death or molecule.state not in (FREE, UNSEEN)
