"""Spectra, vehicles and trains, by name."""

from dataclasses import dataclass, field, replace

from ..jit.compiler import Array

WAVELENGTHS = (  # mm, of the tables in Appendix G
    *(2000, 1600, 1250, 1000, 800, 630, 500, 400, 315, 250, 200, 160, 125, 100, 80, 63, 50, 40),
    *(31.5, 25, 20, 16, 12.5, 10, 8, 6.3, 5, 4, 3.15, 2.5, 2, 1.6, 1.25, 1, 0.8),
)

BY_WAVELENGTH = ("wheel_roughness", "rail_roughness", "contact_filter", "impact_roughness")
BY_FREQUENCY = ("track_transfer", "vehicle_transfer", "superstructure_transfer", "bridge_transfer")
BY_SOURCE = ("traction", "aerodynamic")
SPECTRUM_KINDS = BY_WAVELENGTH + BY_FREQUENCY + BY_SOURCE


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Levels [dB] by wavelength, by third octave, or by source (A, B) and third octave.

    `ballast` matters for track transfers only, where it sets the ground factor of the source area.
    """

    description: str
    levels: Array
    ballast: bool = True
    built_in: bool = False


@dataclass(frozen=True)
class Vehicle:
    """A vehicle: its length [m], its axles, and the names of its spectra.

    A `tram` follows the rules for trams. A `flat_wagon` has no sides to send sound back to a barrier.
    """

    length: float
    axles: float
    wheel_roughness: str
    contact_filter: str
    vehicle_transfer: str
    superstructure_transfer: str | None = None
    traction: str | None = None
    aerodynamic: str | None = None
    tram: bool = False
    flat_wagon: bool = False
    description: str = ""
    built_in: bool = False


@dataclass(frozen=True)
class Train:
    """Vehicles, each with its name and number, and the usual top speed [km/h] where it is known."""

    name: str
    vehicles: tuple[tuple[str, Vehicle, float], ...]
    speed: float | None = None
    description: str = ""
    built_in: bool = False

    def by_body(self) -> dict[bool, "Train"]:
        """The vehicles with a body and the flat wagons, each as a train, if there are any."""
        parts = {body: tuple(m for m in self.vehicles if m[1].flat_wagon != body) for body in (True, False)}
        return {body: replace(self, vehicles=members) for body, members in parts.items() if members}


@dataclass
class Catalogue:
    """All that traffic and tracks may name. `spectra` is by kind, then by name."""

    spectra: dict[str, dict[str, Spectrum]] = field(default_factory=lambda: {kind: {} for kind in SPECTRUM_KINDS})
    vehicles: dict[str, Vehicle] = field(default_factory=dict)
    trains: dict[str, Train] = field(default_factory=dict)

    def levels(self, kind: str, name: str) -> Array:
        """The levels of one spectrum."""
        return self.spectra[kind][name].levels

    def runnable(self) -> dict[str, Train]:
        """What a traffic table may name: the trains, and each vehicle as a train of one."""
        alone = {
            name: Train(name, ((name, vehicle, 1.0),), built_in=vehicle.built_in)
            for name, vehicle in self.vehicles.items()
        }
        return alone | self.trains
