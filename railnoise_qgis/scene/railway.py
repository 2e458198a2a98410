"""Tracks with their trains, and the sources that these make on average."""

import functools
import itertools
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from ..arrays import Array
from ..emission.cnossos import Track
from ..emission.directivity import LAUNCH_ANGLES
from ..emission.model import BRIDGE, SourceModel
from ..emission.traffic import Emission, Flow
from .sources import SourceGeometry

CONCRETE = 0.03  # the absorption coefficient of the walls of tunnels and cuttings


@dataclass(frozen=True)
class Tunnel:
    """A tunnel's opening [m], and the length [m] from each portal over which a share of its walls and roof absorbs."""

    width: float = 10.5
    height: float = 6.5
    lined_length: float = 0.0
    lined_share: float = 1.0


@dataclass(frozen=True)
class TrackLine:
    """One line of track. The rail head is the higher of its Z and `height` above the terrain; `gs` is the bed's G.

    A marked `cutting` has walls at a distance from the centre line, of a height over the rail head, with an absorption.
    Track on a bridge has the number of its `deck`. For single trains, a centre line holds its tracks `abreast`, from
    right to left.
    """

    track_id: str
    line: shapely.LineString
    height: float
    gs: float
    kind: Track
    flows: list[Flow]
    tunnel: Tunnel | None
    cutting: tuple[float, float, float] | None
    deck: int = 0
    abreast: tuple["TrackLine", ...] = ()


class Share(NamedTuple):
    """A part of a track's power: that of one `train`'s vehicles with or without a body, which run or stand."""

    train: str
    has_body: bool
    is_idling: bool


@dataclass(frozen=True)
class Section:
    """A line of track that is not silent.

    `powers` holds the power per metre, shape (part, period, third), of each share.
    """

    track: TrackLine
    powers: dict[Share, Array]

    @property
    def power(self) -> Array:
        """The power of all trains together."""
        return np.sum(list(self.powers.values()), axis=0)


@dataclass(frozen=True)
class Railway:
    """All track, and what works out its power."""

    tracks: list[TrackLine]
    emission: Emission

    def sections(self, in_tunnels: bool = False) -> list[Section]:
        """The track that emits, in the open or in tunnels."""
        lengths: Counter[str] = Counter()
        for track in self.tracks:
            lengths[track.track_id] += track.line.length
        sections = []
        for track in self.tracks:
            powers: dict[Share, Array] = {}
            for flow in track.flows if in_tunnels == bool(track.tunnel) else []:
                for has_body, train in flow.train.by_body().items():
                    for is_idling, own in flow.running_and_idling(train).items():
                        share = Share(train.name, has_body, is_idling)
                        power = self.emission.line_power(own, track.kind, lengths[track.track_id])
                        powers[share] = powers.get(share, 0) + power
            if any(power.any() for power in powers.values()):
                sections.append(Section(track, powers))
        return sections


class Radiators:
    """Makes the radiators of a method's railway source. Those with equal power share one table of it."""

    def __init__(self, model: SourceModel) -> None:
        self._model = model
        self._tables = functools.cache(self._tabulate)

    def _tabulate(self, power: bytes, shape: tuple[int, ...]) -> dict[str, Array]:
        directed = self._model.directed(np.frombuffer(power).reshape(shape), LAUNCH_ANGLES).items()
        return {kind: table[:1] if (table == table[0]).all() else table for kind, table in directed if table.any()}

    def on(self, track: TrackLine, power: Array, has_body: bool, is_idling: bool = False) -> list[SourceGeometry]:
        """Each source that has any of a power per metre, shape (part, period, third).

        By our rule a standing vehicle has no dipole, which belongs to wheels and rails.
        """
        return [
            SourceGeometry(
                track.line,
                track.height,
                self._model.heights[kind],
                track.gs,
                table,
                track.track_id,
                kind,
                has_body and kind != BRIDGE,
                dipole=kind not in self._model.undirected and not is_idling,
                deck=track.deck,
            )
            for kind, table in self._tables(power.tobytes(), power.shape).items()
        ]

    def of(self, sections: Iterable[Section]) -> list[SourceGeometry]:
        """The sources of all the traffic."""
        radiators = []
        for section, is_idling, has_body in itertools.product(sections, (False, True), (True, False)):
            trains = {
                share.train: power for share, power in section.powers.items() if share[1:] == (has_body, is_idling)
            }
            if trains:
                own = self.on(section.track, np.sum(list(trains.values()), axis=0), has_body, is_idling)
                radiators += [replace(radiator, trains=trains) for radiator in own]
        return radiators
