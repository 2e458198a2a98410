"""Sound power of railway vehicles: Annex II of Directive 2002/49/EC, section 2.3, as amended by (EU) 2021/1226.

Equation numbers are the Annex's. Powers are energies [pW] in 24 third octaves, before directivity, in parts that
differ in height or directivity: see `Part`. Speeds are in km/h.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..acoustics.spectra import THIRDS, thirds_to_octaves, to_energy
from ..arrays import Array
from .catalogue import WAVELENGTHS, Catalogue, Vehicle
from .directivity import aerodynamic_b_gain, source_a_gain
from .model import BRIDGE, SourceModel

HEIGHT_A = 0.5  # m above the rail head
HEIGHT_B = 4.0  # m above the rail head
MINIMUM_SPEED, MINIMUM_TRAM_SPEED = 50.0, 30.0  # km/h
SQUEAL_RADIUS = 500.0  # m; no wider curve squeals


class Part(IntEnum):
    """The first axis of a power array."""

    A = 0  # the wheels' rolling noise, traction A and aerodynamic A
    BRIDGE = 1  # at the height of A, without directivity
    B_TRACTION = 2
    B_AERODYNAMIC = 3
    # The Annex has the next two in source A, and the last in traction B. They stand apart for sonRAIL's five heights.
    TRACK = 4
    SUPERSTRUCTURE = 5
    B_LOW = 6


PART_AT_HEIGHT = {0.0: Part.TRACK, 0.5: Part.A, 2.0: Part.SUPERSTRUCTURE, 3.0: Part.B_LOW, 4.0: Part.B_TRACTION}  # m


@dataclass(frozen=True)
class Track:
    """What a stretch of track adds to the emission.

    track_transfer, rail_roughness, bridge_transfer: names of spectra in the catalogue
    joints_per_100m: 100 times the Annex's joint density n [1/m]
    curve_radius: [m], or None on straight track
    curve_length: of the whole curve that the stretch belongs to [m]
    measured_roughness: the rail's levels at the WAVELENGTHS [dB re 1 um], with None where `rail_roughness` holds; or ()
    correction: added to the rolling noise in each octave [dB]; or ()
    """

    track_transfer: str
    rail_roughness: str
    joints_per_100m: float = 0.0
    curve_radius: float | None = None
    curve_length: float = 0.0
    turnout: bool = False
    bridge_transfer: str | None = None
    bridge_constant: float = 0.0  # dB on the rolling noise, the rule of 2015
    measured_roughness: tuple[float | None, ...] = ()
    correction: tuple[float, ...] = ()

    @property
    def correction_gain(self) -> Array | float:
        """The correction as an energy factor in each third octave."""
        return np.repeat(to_energy(self.correction), 3) if self.correction else 1.0


def correction_text(correction: tuple[float, ...]) -> str:
    """A correction for people: '-2 dB', or its values in the octaves from 63 Hz up."""
    values = correction if len(set(correction)) > 1 else correction[:1]
    return " / ".join(f"{round(value, 2):+g}" for value in values) + " dB"


def rail_roughness(catalogue: Catalogue, track: Track) -> Array:
    """The rail's roughness at the WAVELENGTHS [dB re 1 um]: as measured, and beyond that range the catalogue's."""
    usual = catalogue.levels("rail_roughness", track.rail_roughness)
    if not track.measured_roughness:
        return usual
    measured = np.array(track.measured_roughness, float)
    return np.where(np.isnan(measured), usual, measured)


def at_speed(levels: Array, speed: float) -> Array:
    """A spectrum by wavelength, read at lambda = v / f: its energy 10^(L/10) in each third octave.

    levels: L at the catalogue's WAVELENGTHS [dB]
    speed: v [km/h]

    The Annex asks in words for an energetic and proportional mean of two bands. We follow the Commission's reference
    program instead: the level in dB is interpolated linearly in wavelength, table by table, and the end values hold
    beyond the table.
    """
    return to_energy(np.interp(1000 * speed / 3.6 / np.array(THIRDS), WAVELENGTHS[::-1], levels[::-1]))


def total_roughness(catalogue: Catalogue, vehicle: Vehicle, track: Track, speed: float) -> Array:
    """The total effective roughness with impact, as the energy 10^(LR/10) in each third octave.

    Rail and wheel roughness are added as energies and pass the contact filter A3 (2.3.7). The impact roughness of one
    joint, times n / 0.01 for n joints per metre (2.3.12), is then added without that filter (2.3.11).

    speed: [km/h]. Under the minimum, 50 km/h or 30 km/h for trams, roughness is read at that minimum and joints are
        left out.
    """
    minimum_speed = MINIMUM_TRAM_SPEED if vehicle.tram else MINIMUM_SPEED
    read_at = max(speed, minimum_speed)

    def read(kind: str, name: str) -> Array:
        return at_speed(catalogue.levels(kind, name), read_at)

    roughness = at_speed(rail_roughness(catalogue, track), read_at) + read("wheel_roughness", vehicle.wheel_roughness)
    roughness *= read("contact_filter", vehicle.contact_filter)
    if speed >= minimum_speed:
        roughness += track.joints_per_100m * read("impact_roughness", "single_joint")
    return roughness


def squeal(vehicle: Vehicle, track: Track) -> float:
    """The excess [dB] of rolling noise in a curve, the same in every band (section 2.3 gives it in words).

    Trains get 8 dB up to a radius of 300 m and 5 dB up to 500 m, in curves at least 50 m long, and 8 dB in any turnout
    up to 300 m. Trams get 5 dB up to 200 m. In our reading, a turnout wider than 300 m counts as an ordinary curve.
    """
    radius = track.curve_radius
    if radius is None:
        return 0.0
    if vehicle.tram:
        return 5.0 if radius <= 200 else 0.0
    long_enough = track.curve_length >= 50 - 1e-6
    if radius <= 300 and (long_enough or track.turnout):
        return 8.0
    return 5.0 if radius <= SQUEAL_RADIUS and long_enough else 0.0


def idling_power(catalogue: Catalogue, vehicle: Vehicle) -> Array:
    """The sound power [pW] of one standing vehicle, shape (part, third): traction alone, as in table G-5.

    Halving source B's power between two parts is ours, for sonRAIL's heights. CNOSSOS-EU adds the halves up again.
    """
    power = np.zeros((len(Part), len(THIRDS)))
    if vehicle.traction:
        traction_a, traction_b = to_energy(catalogue.levels("traction", vehicle.traction))
        power[[Part.A, Part.B_LOW, Part.B_TRACTION]] = traction_a, traction_b / 2, traction_b / 2
    return power


def rolling_power(catalogue: Catalogue, vehicle: Vehicle, track: Track, speed: float) -> Array:
    """The rolling noise [pW] of one vehicle at `speed` [km/h], with impact and squeal, shape (part, third).

        LW = LR + LH + 10 lg Na + squeal, for track, wheels and superstructure (2.3.8 to 2.3.10)

    LR is the `total_roughness`, LH the part's transfer function, and Na the number of axles.
    The track's `bridge_constant` and `correction` are added.
    """
    power = np.zeros((len(Part), len(THIRDS)))
    rolling = vehicle.axles * total_roughness(catalogue, vehicle, track, speed)
    rolling *= to_energy(squeal(vehicle, track) + track.bridge_constant) * track.correction_gain
    power[Part.TRACK] = rolling * to_energy(catalogue.levels("track_transfer", track.track_transfer))  # (2.3.8)
    power[Part.A] = rolling * to_energy(catalogue.levels("vehicle_transfer", vehicle.vehicle_transfer))  # (2.3.9)
    if name := vehicle.superstructure_transfer:  # (2.3.10)
        power[Part.SUPERSTRUCTURE] = rolling * to_energy(catalogue.levels("superstructure_transfer", name))
    return power


def running_power(catalogue: Catalogue, vehicle: Vehicle, track: Track, speed: float) -> Array:
    """The sound power [pW] of one vehicle running at `speed` [km/h], shape (part, third).

        bridge       LW = LR + LH + 10 lg Na (2.3.18)
        aerodynamic  LW = LW(300 km/h) + 50 lg(v / 300), above 200 km/h only (2.3.13, 2.3.14)

    These come on top of the `rolling_power`, which explains the symbols, and of traction, which is as when idling.
    """
    power = idling_power(catalogue, vehicle) + rolling_power(catalogue, vehicle, track, speed)
    if track.bridge_transfer:  # (2.3.18)
        excitation = vehicle.axles * total_roughness(catalogue, vehicle, track, speed)
        power[Part.BRIDGE] = excitation * to_energy(catalogue.levels("bridge_transfer", track.bridge_transfer))
    if vehicle.aerodynamic and speed > 200:  # (2.3.13, 2.3.14), once per vehicle whatever its length
        at_300 = to_energy(catalogue.levels("aerodynamic", vehicle.aerodynamic))
        power[[Part.A, Part.B_AERODYNAMIC]] += at_300 * (speed / 300) ** 5
    return power


def directed_powers(power: Array, psi: Array) -> dict[str, Array]:
    """Octave powers of the sources `a`, `b` and `bridge`, broadside, each of shape (angle, period, octave).

    power: shape (part, period, third), in pW or pW/m; the results have the same unit
    psi: vertical angles [rad], positive upwards

    All of source A has the vertical directivity 2.3.16, the aerodynamic noise of B has 2.3.17, and the rest has none.
    Thirds are added into octaves last, since 2.3.16 depends on the frequency.
    """
    thirds = {
        "a": (power[Part.A] + power[Part.TRACK] + power[Part.SUPERSTRUCTURE]) * source_a_gain(psi)[:, None],
        "b": power[Part.B_LOW] + power[Part.B_TRACTION] + power[Part.B_AERODYNAMIC] * aerodynamic_b_gain(psi)[:, None],
        BRIDGE: power[Part.BRIDGE] * np.ones((len(psi), 1, 1)),
    }
    return {source: thirds_to_octaves(values) for source, values in thirds.items()}


MODEL = SourceModel(
    heights={"a": HEIGHT_A, "b": HEIGHT_B, BRIDGE: HEIGHT_A},
    share_out=lambda _, power: power,
    directed=directed_powers,
    prefers_measured=False,
)
