"""The reflection of a spherical wave on ground and on ballast. Waves are exp(+i k r) / r.

Admittances are relative to that of air, and have no unit. In kernels a complex number is a `Phasor`, the pair of its
real and imaginary parts, and a `row` picks eight frequencies from `bands.TONES`.
"""

import math

import numpy as np

from ...acoustics.air import SOUND_SPEED
from ...arrays import Array
from ...jit.bands import load, sqrt
from ...jit.compiler import inline
from ...jit.phasors import Phasor, inverse, times
from .bands import TONES
from .faddeeva import faddeeva

# The exponents of Delany and Bazley.
REAL_POWER = 0.75
IMAGINARY_POWER = 0.73
_REAL = 9.08 * TONES**-REAL_POWER
_IMAGINARY = 11.9 * TONES**-IMAGINARY_POWER

# The ballast is a hard-backed layer of slit pores. It stands in for Heutschi's model, which we have not seen.
RESISTIVITY = 200.0  # Pa s/m2, not kPa s/m2 as for the ground
POROSITY = 0.49
TORTUOSITY = 1.3
DEPTH = 0.4  # m
AIR_DENSITY = 1.2  # kg/m3
SINE_STEPS = 256


def ballast_admittance(frequency: Array, sine: Array, depth: float = DEPTH) -> Array:
    """The complex admittance b of the ballast bed, which does not react locally and so depends on the angle.

        b   = -i (q / m) tan(k t q),  q = sqrt(n^2 - 1 + s^2)
        m   = T / (O g(x)),           n^2 = m O (1.4 - 0.4 g(x sqrt(0.71)))
        g(x) = 1 - tanh(x) / x,       x = exp(-i pi / 4) sqrt(3 omega rho T / (O R))

    frequency: [Hz], with the angular frequency omega [1/s] and the wavenumber k [1/m]
    sine: s, of the grazing angle
    depth: t, of the layer over its hard backing [m]

    R, O, T and rho are RESISTIVITY, POROSITY, TORTUOSITY and AIR_DENSITY. m is the layer's relative density and n its
    refractive index; 1.4 and 0.71 are air's ratio of specific heats and its Prandtl number. The choice of this model is
    ours, and its formulas and the values of R, O and T are as we recall them.
    """

    def viscous(x: Array) -> Array:
        return 1 - np.tanh(x) / x

    omega = 2 * np.pi * np.asarray(frequency, float)
    x = np.exp(-0.25j * np.pi) * np.sqrt(3 * omega * AIR_DENSITY * TORTUOSITY / (POROSITY * RESISTIVITY))
    density = TORTUOSITY / (POROSITY * viscous(x))
    across = np.sqrt(density * POROSITY * (1.4 - 0.4 * viscous(x * math.sqrt(0.71))) - 1 + sine**2)
    return -1j * across / density * np.tan(omega / SOUND_SPEED * depth * across)


def tabulate_ballast() -> Array:
    """`ballast_admittance` for sines from 0 to 1, shape (step of the sine, row of tones, real or imaginary, 8)."""
    admittance = ballast_admittance(
        TONES.reshape(-1, TONES.shape[2]), np.arange(SINE_STEPS + 1)[:, None, None] / SINE_STEPS
    )
    return np.stack([admittance.real, admittance.imag], axis=2).astype(np.float32)


@inline
def ballast_at(table: Array, row: int, sine: float) -> Phasor:
    """The admittance of ballast at one row of tones, from the `table`'s nearest step to the grazing angle's sine."""
    place = 2 * (int(sine * SINE_STEPS + 0.5) * table.shape[1] + row)
    return load(table, place), load(table, place + 1)


@inline
def ground_at(row: int, real_scale: float, imaginary_scale: float) -> Phasor:
    """The admittance 1 / Z of porous ground at one row of tones, after Delany and Bazley.

        Z = 1 + 9.08 (f / sigma)^-0.75 + 11.9 i (f / sigma)^-0.73

    real_scale: sigma^0.75, for the flow resistivity sigma [kPa s/m2]
    imaginary_scale: sigma^0.73

    f is in Hz. Wunderli (2009), section 2, names the model. The constants are those of Harmonoise's point-to-point
    program 2.022.
    """
    return inverse((1.0 + load(_REAL, row) * real_scale, load(_IMAGINARY, row) * imaginary_scale))


@inline
def reflection_factor(admittance: Phasor, row: int, length: float, sine: float) -> Phasor:
    """Q, the complex factor on the pressure of a spherical wave that the ground reflects, at one row of tones.

        Q  = Rp + (1 - Rp) F(w),  Rp = (s - b) / (s + b)
        F(w) = 1 + i sqrt(pi) w W(w),  w = (1 + i) / 2 sqrt(k r) (s + b)

    admittance: b, of the ground
    length: r, of the reflected ray [m]
    sine: s, of its grazing angle

    Rp is the factor for a plane wave, w the numerical distance, W the Faddeeva function, and k the wavenumber [1/m].
    Wunderli (2009), section 2, names Chessell's solution. The form is that of Harmonoise's point-to-point program
    2.022.
    """
    total = sine + admittance[0], admittance[1]
    scale = sqrt(load(TONES, row) * (0.5 * math.pi * length / SOUND_SPEED))
    w = scale * (total[0] - total[1]), scale * (total[0] + total[1])
    wave = times(times(w, faddeeva(w)), times(admittance, inverse(total)))  # and 1 - Rp = 2 b / (s + b)
    return 1.0 - 2.0 * math.sqrt(math.pi) * wave[1], 2.0 * math.sqrt(math.pi) * wave[0]
