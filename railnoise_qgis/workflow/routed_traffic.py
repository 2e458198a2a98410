"""The files of the jobs that route trains: the traffic of the user's tracks, and those tracks cut into sections."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj

from ..arrays import Array
from ..core.errors import count, listing
from ..core.feedback import log
from ..core.messages import msg
from ..io.inputs.track_network import TrackNetwork
from ..io.inputs.track_tables import whole_tracks
from ..io.outputs.own_files import OwnFiles
from ..io.outputs.results import write_layer, write_table
from ..routing.counts import find_sections, mean_traffic, uneven_tracks, without_local_limits
from ..routing.pieces import Pieces, cut
from ..run import Result, Run
from ..settings import InputSources

TRAFFIC, SECTIONS, SECTION_TRAFFIC, SCENE = "traffic.csv", "sections.gpkg", "sections.csv", "scene.gpkg"


class TrafficFiles:
    """Writes into the job's folder, and never over a file that the user has changed."""

    def __init__(self, run: Run[InputSources]) -> None:
        self._run, self._own = run, OwnFiles(run.options.value("output"), run.drafts)
        self.folder = self._own.folder
        self._names: list[str] = []
        self._outputs: dict[str, Any] = {"output": self.folder}
        self._traffic: pd.DataFrame | None = None

    def table(self, key: str, name: str, frame: pd.DataFrame) -> None:
        """Write a CSV file, which is the outcome `key`."""
        write_table(self._own.draft(name), key, frame, {}, for_spreadsheets=True)
        self._names.append(name)
        self._outputs[key] = self.folder / name
        self._traffic = frame if name == TRAFFIC else self._traffic

    def _tracks(self, key: str, name: str, frame: gpd.GeoDataFrame) -> None:
        write_layer(self._own.draft(name), "tracks", frame, self._run.tags)
        self._names.append(name)
        self._outputs[key] = f"{self.folder / name}|layername=tracks"

    def of_shapes(self, rows: pd.DataFrame, lines: Array, pieces: Pieces, crs: pyproj.CRS) -> None:
        """Write the parts of some lines that have the `rows` of a tally, and their traffic."""
        section = find_sections(rows, pieces)
        ids = np.array([f"gtfs_{number + 1:05d}" for number in section], object)
        first = np.unique(section, return_index=True)[1]
        traffic = mean_traffic(rows, ids, pieces.length)
        frame = gpd.GeoDataFrame({"track_id": ids[first]}, geometry=_cut_at(lines, pieces, first), crs=crs)
        self._tracks("tracks", SCENE, frame[frame["track_id"].isin(traffic["track_id"])])
        self._outputs["scene"] = self.folder / SCENE
        self.table("traffic", TRAFFIC, traffic)

    def of_tracks(
        self, rows: pd.DataFrame, tracks: TrackNetwork, crs: pyproj.CRS, earlier: pd.DataFrame | None = None
    ) -> None:
        """Write the `rows` of a tally, after any `earlier` traffic, by the user's track ids and by section."""
        pieces, table = tracks.network.pieces, tracks.table
        whole = without_local_limits(rows, tracks.ids, tracks.limits)
        self.table("traffic", TRAFFIC, _joined(earlier, mean_traffic(whole, tracks.ids, pieces.length)))
        section = find_sections(rows, pieces)
        first = np.unique(section, return_index=True)[1]
        parts = pd.DataFrame({"track_id": tracks.ids[first], "metres": np.bincount(section, pieces.length)})
        by_track = parts.groupby("track_id")["metres"]
        parts["section"] = parts["track_id"] + "#" + (by_track.cumcount() + 1).astype(str)
        parts["share"] = parts.pop("metres") / by_track.transform("sum")
        rows_of = tracks.rows[pieces.line[first]]
        frame = pd.DataFrame(table.frame).drop(columns="geometry").iloc[rows_of]
        frame[table.column("section_of") or "section_of"] = np.array(whole_tracks(table))[rows_of]
        frame[table.column("track_id")] = parts["section"].to_numpy()
        frame = frame.drop(columns=[own for own in frame if own.lower() == "fid" and own != table.column("track_id")])
        geometry = _cut_at(tracks.lines, pieces, first)
        self._tracks("sections", SECTIONS, gpd.GeoDataFrame(frame.reset_index(drop=True), geometry=geometry, crs=crs))
        own = mean_traffic(rows, parts["section"].to_numpy(object)[section], pieces.length)
        self.table("section_traffic", SECTION_TRAFFIC, _joined(_by_section(earlier, parts), own))
        _note_uneven(*uneven_tracks(whole, tracks.ids, pieces.length))

    def result(self, **outcomes: float) -> Result:
        """Claim the files, and end the job."""
        self._own.claim(self._names)
        self._own.record(self._names)
        written = msg("{files} in {folder}", files=listing(self._names), folder=self.folder)
        return Result(self._outputs | outcomes, self._traffic, also_written=[written])


def _cut_at(lines: Array, pieces: Pieces, first: Array) -> Array:
    """The lines, cut at the start of some pieces. The first piece of each line is among those."""
    starts = np.split(pieces.start[first], np.flatnonzero(np.diff(pieces.line[first])) + 1)
    return np.concatenate([cut(line, np.r_[own, line.length]) for line, own in zip(lines, starts, strict=True)])


def _joined(earlier: pd.DataFrame | None, traffic: pd.DataFrame) -> pd.DataFrame:
    """Two tables as one, in which rows with the same track, train and speed are added up."""
    if earlier is None:
        return traffic
    keys = ["track_id", "train", "speed"]
    return pd.concat([earlier, traffic]).groupby(keys, as_index=False, sort=False, dropna=False).sum().round(6)


def _by_section(traffic: pd.DataFrame | None, sections: pd.DataFrame) -> pd.DataFrame | None:
    """Each section has all the trains of its track, and its share of the idling."""
    if traffic is None:
        return None
    rows = traffic.merge(sections, on="track_id")
    idling = {name: rows[name] * rows["share"] for name in traffic if name.startswith("idling")}
    return rows.assign(track_id=rows["section"], **idling)[list(traffic)]


def _note_uneven(in_number: list[str], in_speed: list[str]) -> None:
    remedy = msg(
        "For levels that are right in each place, take {tracks} as the tracks and {traffic} as their traffic.",
        tracks=SECTIONS,
        traffic=SECTION_TRAFFIC,
    )
    for names, what in ((in_number, msg("the number of trains")), (in_speed, msg("the speed"))):
        if names:
            log.warning(
                msg(
                    "tracks: {what} changes along {tracks} ({names}), and traffic.csv spreads it evenly. {remedy}",
                    what=what,
                    tracks=count(len(names), "track"),
                    names=listing(names, 5),
                    remedy=remedy,
                )
            )
