"""Price areas where one profile that has no gate is full.

Take what a change of flow adds to the profile as its length. If some loop has a negative length,
rerouting relieves the profile, and it splits nothing. Otherwise each node has a distance, and two
areas can exchange a little more each way just if their distances are equal and shortest routes
lead from each to the other.
"""

import numpy as np

from gridclock.solvers.afrr.engines.kernels.components import components
from gridclock.solvers.afrr.engines.network import Network
from gridclock.solvers.arrays import Floats, Ints, Mask


def split_by_profile(network: Network, weight: Floats, may_rise: Mask, may_fall: Mask) -> Ints:
    """By cycle, each node's first fellow. `weight` is the full profile's row, by border."""
    length = np.zeros(may_rise.shape)
    length[:, : len(network.open_borders)] = weight[:, network.open_borders]
    arcs = np.hstack([np.where(may_rise, length, np.inf), np.where(may_fall, -length, np.inf)])
    distance, is_relieved = _distances(network, arcs)
    distance[is_relieved] = 0
    is_shortest = distance[:, network.head] - distance[:, network.tail] == length
    is_shortest[is_relieved] = True
    label = components(network.merged_graph, may_rise & is_shortest, may_fall & is_shortest)
    is_fellow = (label[:, None] == label[..., None]) & (distance[:, None] == distance[..., None])
    return np.asarray(is_fellow.argmax(axis=2), np.int64)


def _distances(network: Network, lengths: Floats) -> tuple[Floats, Mask]:
    """Bellman-Ford from all nodes at once, and the cycles in which it never settles."""
    nodes = np.arange(network.nodes)
    source = np.concatenate([network.tail, network.head, nodes])
    target = np.concatenate([network.head, network.tail, nodes])
    order = np.argsort(target)
    first = np.searchsorted(target[order], nodes)
    lengths = np.hstack([lengths, np.zeros((len(lengths), len(nodes)))])[:, order]
    distance = np.zeros((len(lengths), len(nodes)))
    for _ in nodes:
        shorter = np.minimum.reduceat(distance[:, source[order]] + lengths, first, axis=1)
        is_falling, distance = (shorter < distance).any(axis=1), shorter
        if not is_falling.any():
            break
    return distance, np.asarray(is_falling)
