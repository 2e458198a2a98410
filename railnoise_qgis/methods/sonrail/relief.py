"""The ground under a ray, as the heights that the ray's ends would have over flat ground for the same refraction.

Wind and temperature follow the terrain, and their gradients fall off as 1 / height. A ray over a valley is therefore
bent less than one between the same heights over a plain, and a ray over a rise more. Wunderli (2009), section 3, traces
each ray over the terrain. Reading it from a table at these heights is our shortcut, whose weights we chose by comparing
it with rays that were traced over made-up terrain.
"""

import math

from ...arrays import Array
from ...jit.compiler import inline
from .weather.climate import ROUGHNESS

SAMPLES = 8  # of the ground under a ray, at the middles of even steps
BULGE = 0.5  # m; a ray that is bent downwards keeps at least about so far off the ground


@inline
def level_heights(clearances: Array, far: float, near: float) -> tuple[float, float, float, float]:
    """The heights [m] of a ray's far and near end over flat ground: first for its angles, then for its shadow zone.

        for the angle at one end:  h' + b  = (h + b) sum(w / (l + b)) / sum(w / (c + b)),  w = (1 - u)^2
        for the shadow zone:       h' + z0 = (h + z0) sqrt(sum(w / (l + z0)^2) / sum(w / (c + z0)^2)),  w = u (1 - u)

    clearances: c, the SAMPLES heights of the straight ray over the terrain [m], from the far end on
    far, near: h, those of its ends [m]

    l is the clearance over flat ground, u the share of the way from the end, b the BULGE, and z0 the ROUGHNESS. The
    angle thus goes by the gradient near its end, and the shadow zone by the ground that comes nearest in between. Over
    an even slope, c = l and h' = h.
    """
    far_flat = far_real = near_flat = near_real = middle_flat = middle_real = 0.0
    for k in range(SAMPLES):
        u = (k + 0.5) / SAMPLES
        flat = far + u * (near - far)
        real = max(clearances[k], 0.0)
        far_flat += (1.0 - u) ** 2 / (flat + BULGE)
        far_real += (1.0 - u) ** 2 / (real + BULGE)
        near_flat += u * u / (flat + BULGE)
        near_real += u * u / (real + BULGE)
        middle_flat += u * (1.0 - u) / (flat + ROUGHNESS) ** 2
        middle_real += u * (1.0 - u) / (real + ROUGHNESS) ** 2
    scale = math.sqrt(middle_flat / middle_real)
    return (
        (far + BULGE) * far_flat / far_real - BULGE,
        (near + BULGE) * near_flat / near_real - BULGE,
        (far + ROUGHNESS) * scale - ROUGHNESS,
        (near + ROUGHNESS) * scale - ROUGHNESS,
    )
