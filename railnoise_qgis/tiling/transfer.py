"""The attenuations from channels to receivers: worked out once, and then fed with any traffic."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ..acoustics.indicators import PENALTIES, PERIOD_COUNT
from ..acoustics.spectra import a_weighted
from ..arrays import Array
from ..core.feedback import Progress
from ..engine.accuracy import Sampling
from ..engine.driver import Block, Engine
from ..engine.receivers import Workspace
from ..engine.recorders.arrivals import allocate_arrivals
from ..engine.recorders.contributions import FIRST_RECEIVER, MAX_PATHS, allocate_contributions
from .channels import Channel
from .tile_input import Stage, TileInput

BATCH = 16  # receivers whose gains a thread holds at a time


def for_any_traffic(sampling: Sampling) -> Sampling:
    """Settings that serve three kinds of traffic at once, in which no track stands in for another.

    A short track that is screened may reach a receiver mainly by one narrow reflected beam. Refinement cannot find a
    beam that no first ray has met, so there are many more of those, most of all for the walls that are hidden.
    """
    sampling = sampling._replace(bundle=0.0, smooth=0.0)
    if sampling.relief == 0:  # `fine` has rays enough
        return sampling
    return sampling._replace(direct=2 * sampling.direct, sighted=2 * sampling.sighted, hidden=8 * sampling.hidden)


def pack_gains(values: Array) -> Array:
    """The upper half of each float32, which holds it to 0.02 dB."""
    return ((values.astype(np.float32).view(np.uint32) + 0x8000) >> 16).astype(np.uint16)


def _unpack(values: Array) -> Array:
    return np.left_shift(values, 16, dtype=np.uint32).view(np.float32)


# The name of each array in a stored tile, in format 1, with the field that holds it. The names must never change.
STORED_ARRAYS = {
    "places": "places",
    "starts": "starts",
    "receivers": "receivers",
    "gains": "gains",
    "groups": "groups",
    "reference": "reference",
    "scattered": "scattered",
}


@dataclass(frozen=True)
class Transfer:
    """The attenuation from each channel to each receiver. docs/networks.md describes the arrays."""

    places: Array
    starts: Array
    receivers: Array
    gains: Array
    groups: Array
    reference: Array
    scattered: Array

    def arrays(self, prefix: str) -> dict[str, Array]:
        """The arrays by name."""
        return {prefix + name: getattr(self, field) for name, field in STORED_ARRAYS.items()}

    @staticmethod
    def of(arrays: dict[str, Array], prefix: str) -> "Transfer":
        """The reverse of `arrays`."""
        return Transfer(**{field: arrays[prefix + name] for name, field in STORED_ARRAYS.items()})

    def energies(self, powers: Array) -> Array:
        """The energy (receiver, slot, band) for the channels' powers (channel, period, band)."""
        parts = self.gains.shape[1] // PERIOD_COUNT
        energy, scattered = np.zeros((2, len(self.places), *self.gains.shape[1:]), np.float32)
        for group in range(max(len(self.scattered), 1)):
            members = np.flatnonzero(self.groups == group)
            own = self._sum(members, np.tile(powers, (1, parts, 1)))
            energy += own
            if len(self.scattered):
                # Scattered sound changes as the group's other sound does at the receiver, or else as its power.
                before = self._sum(members, self.reference[:, None])[:, :PERIOD_COUNT]
                change = np.broadcast_to(powers[members].sum(0) / self.reference[members].sum(0), before.shape).copy()
                np.divide(own[:, :PERIOD_COUNT], before, out=change, where=before > 0)
                scattered += _unpack(self.scattered[group]) * np.tile(change, (1, parts, 1))
        return energy + scattered * energy.any(axis=(1, 2), keepdims=True)  # out of reach, there is no level

    def _sum(self, channels: Array, powers: Array) -> Array:
        energy = np.zeros((len(self.places), *self.gains.shape[1:]), np.float32)
        for channel in channels:
            if powers[channel].any():
                rows = slice(*self.starts[channel : channel + 2])
                energy[self.receivers[rows]] += _unpack(self.gains[rows]) * powers[channel].astype(np.float32)
        return energy


def powers_of(setup: TileInput) -> Array:
    """Today's powers (channel, period, band) of a setup whose radiators are channels."""
    powers = [cast(Channel, channel).power for channel in setup.radiators]
    return np.reshape(powers, (len(powers), PERIOD_COUNT, setup.shape[1]))


class ContributionBlock(Block):
    """Keeps what each channel brings. `rows` collects arrays of channels, of receivers and of packed gains."""

    def __init__(self, engine: Engine, setup: TileInput, receivers: Array, skip_roofs: bool) -> None:
        super().__init__(engine, np.ascontiguousarray(receivers, float), skip_roofs)
        numbers = {id(channel): k for k, channel in enumerate(setup.radiators)}
        self._channels = [np.array([numbers[id(own)] for own in group.radiators]) for group in engine.site.groups]
        self._today = a_weighted(powers_of(setup)) @ PENALTIES
        self._today /= self._today.max(initial=0) or 1.0
        self._room = 1 << 12
        self.rows = [(np.empty(0, int), np.empty(0, int), np.empty((0, *engine.shape), np.uint16))]

    def workspace(self) -> Workspace:
        latest = np.zeros(self._engine.shape, np.float32)
        return super().workspace()._replace(arrivals=allocate_arrivals(0, latest.shape[1])._replace(latest=latest))

    def compute(self, workspace: Workspace, start: int, end: int) -> Workspace:
        for group, channels in enumerate(self._channels):
            sources, today = self._sources[group], self._today[channels]
            lines, running = sources.lines.copy(), np.r_[0, np.cumsum(today)]  # the kernel changes them
            lines["day"] = np.maximum(running[lines["last"]] - running[lines["first"]], 0) / (running[-1] or 1.0)
            lines["evening"] = 1.0
            first = start
            while True:
                last = min(first + BATCH, end)
                tally = allocate_contributions(self._room, last - first, today, self._engine.shape)
                tally.counts[FIRST_RECEIVER] = first
                own = sources._replace(lines=lines)
                workspace = self.add_group(workspace._replace(tally=tally), group, first, last, own)
                if tally.counts[MAX_PATHS] >= len(tally.paths):
                    self._room = 2 * int(tally.counts[MAX_PATHS])
                    continue
                receiver, emitter = np.nonzero(tally.gains[:, :, :PERIOD_COUNT].any(axis=(2, 3)))
                self.rows.append((channels[emitter], first + receiver, pack_gains(tally.gains[receiver, emitter])))
                if (first := last) == end:
                    break
        return workspace


def work_out(
    setup: TileInput, receivers: Array, skip_roofs: bool, threads: int, progress: Progress, stage: Stage
) -> Transfer:
    """The transfer from a setup whose radiators are channels."""
    extras = setup.extras.without_scatterers().for_any_traffic()
    plain = replace(setup, extras=extras, sampling=for_any_traffic(setup.sampling))
    channels, numbers, gains = np.empty(0, int), np.empty(0, int), np.empty((0, *setup.shape), np.uint16)
    places = np.zeros(len(receivers), np.int8)
    if len(receivers) and setup.radiators:
        block = ContributionBlock(plain.engine(threads, stage), setup, receivers, skip_roofs)
        block.run(progress)
        channels, numbers, gains = (np.concatenate(column) for column in zip(*block.rows, strict=True))
        places = block.places
        del block
    order = np.lexsort((numbers, channels))
    starts = np.searchsorted(channels[order], np.arange(len(setup.radiators) + 1))
    scattered = setup.extras.stored_scattering(setup, receivers, skip_roofs, threads, stage)
    return Transfer(places, starts, numbers[order].astype(np.uint32), gains[order], *scattered)
