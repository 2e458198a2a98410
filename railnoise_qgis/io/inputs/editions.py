"""Say where trains and tracks take their spectra from different publishers."""

from collections.abc import Iterable

from ...core.errors import listing
from ...core.feedback import log
from ...core.messages import msg
from ...emission.catalogue import APPENDIX_G, COMMISSION, SNCF, Catalogue
from ...scene.railway import TrackLine


def note_editions(tracks: Iterable[TrackLine], catalogue: Catalogue) -> None:
    """Warn of rolling noise that is made of several editions, and of idling with the Commission's vehicles."""
    origins = {kind: {name: own.origin for name, own in spectra.items()} for kind, spectra in catalogue.spectra.items()}
    mixed: dict[tuple[str, ...], tuple[set[str], set[str]]] = {}
    idling = set()
    for track in tracks:
        of_track = {origins[kind].get(getattr(track.kind, kind)) for kind in ("track_transfer", "rail_roughness")}
        if COMMISSION in of_track:  # its joints and bridges were other than those of 2021
            of_track.add(origins["impact_roughness"]["single_joint"] if track.kind.joints_per_100m else None)
            of_track.add(origins["bridge_transfer"].get(track.kind.bridge_transfer or ""))
        for flow in track.flows:
            vehicles = [vehicle for _, vehicle, _ in flow.train.vehicles]
            if any(flow.idling) and any(origins["traction"].get(own.traction or "") == COMMISSION for own in vehicles):
                idling.add(flow.train.name)
            of_train = {
                origins[kind].get(getattr(vehicle, kind))
                for vehicle in vehicles
                for kind in ("wheel_roughness", "contact_filter", "vehicle_transfer")
            }
            used = tuple(own for own in (APPENDIX_G, COMMISSION, SNCF) if own in of_track | of_train)
            if len(used) > 1 and any(flow.trains) and of_train != {None}:
                trains, track_ids = mixed.setdefault(used, (set(), set()))
                trains.add(flow.train.name)
                track_ids.add(track.track_id)
    for used, (trains, track_ids) in mixed.items():
        log.warning(
            msg(
                "catalogue: spectra of different editions are mixed ({editions}), which can shift levels by several "
                "dB. Trains: {trains}. Tracks: {tracks}. Give the tracks a 'track_transfer' and a 'rail_roughness' "
                "from the trains' catalogue. Joints keep the spectrum 'single_joint'.",
                editions=listing(used),
                trains=listing(sorted(trains)),
                tracks=listing(sorted(track_ids)),
            )
        )
    if idling:
        log.warning(
            msg(
                "catalogue: idling takes the traction noise of constant speed, as in the Annex of 2021, and not the "
                "Commission's lower spectrum for idling: {trains}.",
                trains=listing(sorted(idling)),
            )
        )
