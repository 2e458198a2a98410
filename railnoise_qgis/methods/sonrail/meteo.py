"""The module Meteo: what the weather changes in screening, shadow zones, foliage and air, in each period.

After Wunderli (2009), section 3. As there, the ground effect is not worked out again.
"""

import numpy as np

from ...acoustics.air import SOUND_SPEED
from ...acoustics.indicators import PERIOD_COUNT
from ...acoustics.screening import screening
from ...acoustics.spectra import NEPERS
from ...jit.bands import Bands, exp, load, log, maximum, minimum, splat
from ...jit.compiler import inline, kernel
from ...paths.profile import Profile
from ...scene.arrays import Scene
from ...scene.compass import FULL_TURN
from .bands import CAP, FREQUENCY, GROUND, GROUPS, METEO, SPARE, WAVELENGTH, edge_factor, get, put
from .basic import Screen, edge_share
from .foliage import foliage_loss
from .refraction import (
    FROM_SOURCE,
    TO_RECEIVER,
    WHOLE,
    Bends,
    length_in_foliage,
    mean_height,
    ray_entry,
    transformed_detour,
)
from .segments import Ground
from .sight import norm
from .tables import HEIGHT_NODES, HEIGHT_RATIO, LOWEST, SonrailTables
from .weather.rays import SHADOW, SHADOW_DECIBELS

# The range of the effect, as the paper gives it.
LEAST = -20 * NEPERS
MOST = 15 * NEPERS
FLOOR = -25 * NEPERS  # turbulence scatters about this much into a shadow zone
# A shadow zone takes SHADOW_LOSS (dr^2 / l2)^(1/3). This stands in for Hofmann and Heutschi's formula, and is rough.
SHADOW_LOSS = (SHADOW_DECIBELS * NEPERS * (FREQUENCY**2 / (1000 * SOUND_SPEED)) ** (1 / 3)).astype("float32")
LAYER_TOPS = LOWEST * HEIGHT_RATIO ** (np.arange(HEIGHT_NODES - 1) + 0.5)  # m, between the heights of `air_aloft`


@inline
def _direct_loss(group: int, detour: float, span: float, screen: Screen) -> Bands:
    """D0 [nepers]: the capped screening of the direct ray, of which an edge under the line of sight has its share."""
    wavelength = load(WAVELENGTH, group)
    loss = log(minimum(screening(edge_factor(wavelength, span), detour), CAP))
    return loss if screen.edges.blocked and detour >= 0.0 else loss * edge_share(wavelength, detour, screen.relief)


@inline
def _layer(height: float, layer: int) -> int:
    """The layer of air at a height [m], searched from another that is near."""
    while layer < len(LAYER_TOPS) and height >= LAYER_TOPS[layer]:
        layer += 1
    while layer > 0 and height < LAYER_TOPS[layer - 1]:
        layer -= 1
    return layer


@kernel
def weather_gains(
    tables: SonrailTables,
    scene: Scene,
    profile: Profile,
    ground: Ground,
    screen: Screen,
    bends: Bends,
    foliage: float,
    turn: float,
) -> None:
    """Write the mean of 10^(dMeteo / 10) over the weathers of each period to the working spectra from METEO on.

        dMeteo  = clip(D0 - D0m - Ashadow, -20, 15) + (Afol - Afol_m) + (alpha - alpha_m) d   [dB]
        Ashadow = min(11 (dr^2 f / (1000 lambda l2))^(1/3), 20)

    screen: the path's edges, from `ground_and_screening`, whose G must be in GROUND
    bends: its geometry, from `read_pieces`
    foliage: the straight ray's length in foliage [m], or negative if the path passes no forest
    turn: the direction of the source from the receiver, as a pseudo-angle from 0 to 8 (see `scene.compass`)

    D0 is the screening of the direct ray, at most 20 dB, Afol the attenuation by foliage, and alpha [dB/m] that by the
    air over the distance d [m]. The suffix m marks the value for the refracted ray, and alpha_m holds at its mean
    height. f is in Hz, and dr and l2 [m] are those of `weather.rays`. Behind edges, the Ashadow of the first and the
    last piece add up. It stops where, together with G, the level is 25 dB under the free field.

    The paper has the terms, and gives -20 and 15 dB as the range of the effect. The formulas and their use as limits
    are ours. Ashadow is a fit to solutions of the parabolic equation, which it misses by 5 dB rms per tone.
    """
    shares = tables.shares[min(int(turn * (len(tables.shares) / FULL_TURN)), len(tables.shares) - 1)]
    edges = screen.edges
    distance = norm(ground.source.x, ground.source.z)
    for group in range(GROUPS):
        put(
            profile,
            SPARE,
            group,
            _direct_loss(group, screen.detour, edges.span, screen) if edges.number else splat(0.0),
        )
        for period in range(PERIOD_COUNT):
            put(profile, METEO + period, group, splat(0.0))
    layer = len(LAYER_TOPS) // 2
    for weather in range(len(shares)):
        if shares[weather, 0] + shares[weather, 1] + shares[weather, 2] == 0.0:
            continue
        detour, span = transformed_detour(tables, profile, bends, weather) if edges.number else (0.0, 0.0)
        if edges.blocked:
            shadow = ray_entry(tables, profile, FROM_SOURCE, SHADOW, weather) + ray_entry(
                tables, profile, TO_RECEIVER, SHADOW, weather
            )
        else:
            shadow = ray_entry(tables, profile, WHOLE, SHADOW, weather)
        in_trees = length_in_foliage(tables, scene, profile, ground, edges.blocked, weather) if foliage >= 0.0 else 0.0
        layer = _layer(mean_height(tables, profile, edges.blocked, weather), layer)
        for group in range(GROUPS):
            change = (
                get(profile, SPARE, group) - _direct_loss(group, detour, span, screen) if edges.number else splat(0.0)
            )
            if shadow > 0.0:
                room = maximum(log(get(profile, GROUND, group)) - FLOOR, 0.0)
                change = change - minimum(minimum(load(SHADOW_LOSS, group) * shadow, -LEAST), room)
            change = minimum(maximum(change, LEAST), MOST)
            if foliage >= 0.0:
                limit = tables.foliage_limit
                change = change + foliage_loss(foliage, limit, group) - foliage_loss(in_trees, limit, group)
            aloft = load(tables.air_aloft, (weather * tables.air_aloft.shape[1] + layer) * GROUPS + group)
            gain = exp(change - (aloft - load(tables.air, group)) * distance)
            for period in range(PERIOD_COUNT):
                put(
                    profile, METEO + period, group, get(profile, METEO + period, group) + gain * shares[weather, period]
                )
