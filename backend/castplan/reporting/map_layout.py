"""Place a few hundred people on a plane. Nothing is left to chance, so a map never shifts."""

import numpy as np
from scipy.sparse import csgraph, csr_array
from scipy.spatial.distance import cdist

from castplan.arrays import Floats, descending

_ROUNDS = 50
_GAP = 1.0
_ASPECT = 1.7
_GOLDEN_ANGLE = 2.399963


def lay_out(adjacency: csr_array) -> Floats:
    """Clusters stand side by side in rows, the largest first. A contact is about one unit long."""
    _, cluster = csgraph.connected_components(adjacency, directed=False)
    groups = [np.flatnonzero(cluster == label) for label in descending(np.bincount(cluster))]
    shapes = [_by_stress(adjacency[group][:, group]) for group in groups]
    boxes = [shape.max(axis=0) + _GAP for shape in shapes]
    width = max(np.sqrt(_ASPECT * sum(box.prod() for box in boxes)), *(box[0] for box in boxes))

    # Each cluster goes wherever the skyline of those already placed is lowest.
    positions, skyline = np.zeros((len(cluster), 2)), np.zeros(int(2 * width) + 2)
    for group, shape, box in zip(groups, shapes, boxes, strict=True):
        span = int(np.ceil(2 * box[0]))
        floors = np.lib.stride_tricks.sliding_window_view(skyline, span).max(axis=1)
        left = int(floors.argmin())
        positions[group] = shape + np.array([left / 2, floors[left]])
        skyline[left : left + span] = floors[left] + box[1]
    return positions * np.array([1, -1])


def _by_stress(adjacency: csr_array) -> Floats:
    """Make distances on the page match distances in the network (Gansner, Koren and North).

    networkx's Kamada-Kawai layout has the same aim, but is too slow to use while a page loads.
    """
    count = adjacency.shape[0]
    if count == 1:
        return np.zeros((1, 2))
    wanted = csgraph.shortest_path(adjacency, unweighted=True).astype(np.float32)
    weights = np.divide(1, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    pivots = wanted[:, :: max(1, count // 40)] ** 2
    pivots -= pivots.mean(axis=0) + pivots.mean(axis=1, keepdims=True) - pivots.mean()
    start = np.linalg.svd(pivots, full_matrices=False)[0][:, :2]
    # People with the same contacts would start, and stay, on the same spot.
    angles = _GOLDEN_ANGLE * np.arange(count)
    points = (
        start / np.abs(start).max() * wanted.max() / 2 + 0.1 * np.c_[np.cos(angles), np.sin(angles)]
    )
    solve = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / count)
    for _ in range(_ROUNDS):
        pulls = weights * wanted / np.maximum(cdist(points, points), 1e-6)
        points = solve @ (pulls.sum(axis=1, keepdims=True) * points - pulls @ points)
    # A crowded cluster is spread out until each person has some room.
    points *= max(1, 0.75 * np.sqrt(count / np.prod(np.ptp(points, axis=0) + _GAP)))
    return points - points.min(axis=0)
