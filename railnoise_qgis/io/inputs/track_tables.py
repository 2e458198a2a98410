"""What the tables of roughness and of corrections have in common: rows that belong to tracks."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ...core.errors import InputError, listing, suggest
from ...core.feedback import log
from ...core.messages import msg
from ...core.track_ids import loose
from ..formats.table import Table


def whole_tracks(tracks: Table) -> list[str]:
    """For each feature the id of its track, or if it is a section, of the track that it was cut from."""
    return [whole or own for whole, own in zip(tracks.texts("section_of"), tracks.texts("track_id"), strict=True)]


def matching_tracks(names: Iterable[str], track_ids: Iterable[str]) -> list[str]:
    """For each name the track that it means, or ''. Ids match exactly, or else loosely if that leaves one track."""
    known, alike = set(track_ids), defaultdict(list)
    for track_id in known:
        alike[loose(track_id)].append(track_id)
    return [name if name in known else own[0] if len(own := alike[loose(name)]) == 1 else "" for name in names]


def refuse_empty(table: Table) -> None:
    """Refuse a table without rows."""
    if not len(table):
        raise InputError(
            msg("{layer}: the table has no rows. Fill it in, or check any filter or selection.", layer=table.layer.name)
        )


def tracks_of_rows(table: Table, track_ids: list[str]) -> list[str]:
    """Each row's track, or '' for one that the layer lacks, since a table may cover more than one map."""
    refuse_empty(table)
    names = table.texts("track_id")
    table.refuse(np.array(names) == "", "track_id", msg("is empty. Fill it in."))
    found = matching_tracks(names, track_ids)
    if not any(found):
        hint = suggest(names[0], sorted(set(track_ids)))
        table.fail(0, "track_id", msg("is the id of no track. {suggestion}", suggestion=hint))
    if unknown := [name for name, track in zip(names, found, strict=True) if not track]:
        log.warning(
            msg(
                "{layer}: these ids are those of no track, so their rows are not used: {names}.",
                layer=table.layer.name,
                names=listing(dict.fromkeys(unknown)),
            )
        )
    return found
