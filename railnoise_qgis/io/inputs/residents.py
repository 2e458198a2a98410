"""Who lives in each building, by the first case of Annex II, 2.8 that the data fit."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from ...arrays import Array
from ...assessment.exposure import HOSPITAL, SCHOOL
from ...assessment.residents import BY_FLOOR, LAYOUTS, LOUDER_HALF, LOUDEST, share_by_volume
from ...core.errors import listing
from ...core.feedback import log
from ...core.messages import msg
from ..formats.layers import Features
from ..formats.table import EMPTY, Table, name_key
from ..schema import FLOOR_HEIGHT
from .buildings import OPEN_ROOFS, PLATFORMS

RESIDENTIAL, OTHER = "residential", "other"
SHED = 20.0  # m2; a smaller building of unknown use has no residents
HALL = 50.0  # m; a building that is wider than this in every direction has no daylight for dwellings
TIGHTEST = 5.0  # m2 of floor for a person

# The words are ours, OpenStreetMap's, and those of French, German and Dutch registers.
_HOUSES = "house detached semidetached semidetached_house terrace terraced bungalow farm maison einfamilienhaus"
_USES = {
    RESIDENTIAL: f"residential dwelling apartments flats dormitory mixed {_HOUSES} résidentiel habitation logement "
    "wohnen wohnhaus wohngebäude mehrfamilienhaus woonfunctie",
    SCHOOL: "school kindergarten college university école ecole collège lycée enseignement schule onderwijsfunctie",
    HOSPITAL: "hospital clinic hôpital hopital clinique krankenhaus spital klinik",
    OTHER: "other industry industrial commercial retail office warehouse station train_station transportation garage "
    "garages shed hut barn farm_auxiliary greenhouse service church chapel public civic government hotel "
    "sports_hall sports_centre parking construction ruins industriel agricole annexe religieux sportif "
    f"commercial_et_services gewerbe industrie büro {' '.join(OPEN_ROOFS + PLATFORMS)}",
}
USES = {word: use for use, words in _USES.items() for word in words.split()}
UNKNOWN = EMPTY | {"yes", "unknown", "indifférencié"}


class Rates(NamedTuple):
    """Floor space per inhabitant [m2], its share of the gross floor area, and people per dwelling."""

    floor_space: float
    floor_share: float
    household: float


@dataclass(frozen=True)
class Residents:
    """By building. `unhoused` has a point in each census area without a dwelling: x, y, people and dwellings."""

    uses: Array
    layouts: Array
    people: Array
    dwellings: Array
    unhoused: Array
    is_guessed: Array  # taken for a home, for want of a use


def read_uses(table: Table) -> Array:
    """Each row's use as residential, school, hospital or other, and empty where it is not known."""
    words = [name_key(text) for text in table.texts("use")]
    if strange := sorted({word for word in words if word not in USES and word not in UNKNOWN}):
        log.warning(
            msg(
                "{layer}: these words in 'use' are not known, and count as no dwelling: {strange}. Write "
                "residential, school, hospital or other.",
                layer=table.layer.name,
                strange=listing(strange, 12),
            )
        )
    return np.array(["" if word in UNKNOWN else USES.get(word, OTHER) for word in words], object)


def read_residents(buildings: Features, heights: Array, census: Features | None, rates: Rates) -> Residents:
    """The people and dwellings of buildings of these heights."""
    table, footprints, uses = buildings.table, shapely.area(buildings.geometries), read_uses(buildings.table)
    people, dwellings = table.numbers("population"), table.numbers("dwellings")
    layouts, has_figures = _layouts(table, dwellings), census is not None or not np.isnan(people).all()
    if (pupils := (people > 0) & np.isin(uses, (SCHOOL, HOSPITAL))).any():
        log.warning(
            msg(
                "buildings: the 'population' of a school or hospital counts as residents: {features}.",
                features=table.describe(pupils),
            )
        )
    floor_space = table.numbers("floor_space")
    is_lived_in = (uses == RESIDENTIAL) | (people > 0) | (dwellings > 0) | ((uses == "") & (floor_space > 0))
    is_guessed = (uses == "") & ~is_lived_in & (footprints >= SHED) & (dwellings != 0)
    unhoused = np.empty((0, 4))
    if census is not None:
        volumes = footprints * heights * (is_lived_in | is_guessed)
        people, dwellings, unhoused = _from_census(buildings, census, volumes, people, dwellings, rates)
    if has_figures:
        table.note_default(is_guessed & np.isnan(people), "use", msg("no residents, as others have figures"), warn=True)
    is_guessed &= (people > 0) | (not has_figures)
    table.note_default(is_guessed, "use", RESIDENTIAL, warn=True)
    is_lived_in |= is_guessed
    floors = table.numbers("floors")
    gross = footprints * np.where(floors > 0, floors, heights / FLOOR_HEIGHT)
    _note_crowded(table, gross)
    for estimate, how in (
        (
            floor_space / rates.floor_space,
            msg("'floor_space' at {floor_space:g} m2 each", floor_space=rates.floor_space),
        ),
        (dwellings * rates.household, msg("{household:g} in each dwelling", household=rates.household)),
        (
            rates.floor_share * gross / rates.floor_space,
            msg(
                "{floor_share:g} of the floor area, at {floor_space:g} m2 each",
                floor_share=rates.floor_share,
                floor_space=rates.floor_space,
            ),
        ),
    ):
        rows = is_lived_in & np.isnan(people) & ~np.isnan(estimate)
        table.note_default(rows, "population", how, warn=True)
        people = np.where(rows, estimate, people)
    people = np.nan_to_num(people)
    table.note_default(
        np.isnan(dwellings) & (people > 0), "dwellings", msg("one for {household:g} people", household=rates.household)
    )
    dwellings = np.where(np.isnan(dwellings), people / rates.household, dwellings)
    is_single = (layouts == "") & _has_one_to_a_floor(table, footprints, heights, dwellings, rates)
    table.note_default(
        is_single & (people > 0), "layout", msg("the loudest facade, as there is one dwelling to a floor")
    )
    layouts = np.where(is_single, BY_FLOOR, layouts)
    table.note_default((layouts == "") & (people > 0), "layout", LOUDER_HALF)
    return Residents(
        np.where(uses == "", np.where(is_lived_in, RESIDENTIAL, OTHER), uses),
        np.where(layouts == "", LOUDER_HALF, layouts),
        people,
        dwellings,
        unhoused,
        is_guessed,
    )


def note_halls(buildings: Features, residents: Residents, wanted: Array) -> None:
    """Name the wanted buildings that are taken for homes, though they have a hall's shape."""
    halls = wanted & residents.is_guessed & (shapely.area(buildings.geometries) > np.pi * HALL**2 / 4)
    halls[halls] = ~shapely.is_empty(shapely.buffer(buildings.geometries[halls], -HALL / 2))
    if halls.any():
        log.warning(
            msg(
                "buildings: {people:,.0f} people are counted in what looks like a hall, over {width:g} m wide, but has "
                "no 'use': {features}. If nobody lives there, set its 'use' to other.",
                people=residents.people[halls].sum(),
                width=HALL,
                features=buildings.table.describe(halls),
            )
        )


def _note_crowded(table: Table, gross: Array) -> None:
    """Name the figures that cannot fit into a building's gross floor area [m2]."""
    for name in ("population", "dwellings"):
        numbers = table.numbers(name)
        if (crowded := numbers > np.maximum(gross / TIGHTEST, 10)).any():
            worst = int(np.argmax(np.where(crowded, numbers / np.maximum(gross, 1), 0)))
            log.warning(
                msg(
                    "buildings: '{column}' is more than fits into {features}, such as {number:,.0f} on {area:,.0f} m2 "
                    "of floors. If it is the total of a town or a district, give that area as --census instead.",
                    column=table.column(name),
                    features=table.describe(crowded),
                    number=numbers[worst],
                    area=gross[worst],
                )
            )


def _layouts(table: Table, dwellings: Array) -> Array:
    """The given layouts, and that of a single dwelling where the building is known to be one."""
    layouts = np.array([name_key(text) for text in table.texts("layout")], object)
    table.refuse(
        ~np.isin(layouts, ["", *LAYOUTS]),
        "layout",
        msg("is not one of {layouts}. Correct it.", layouts=listing(LAYOUTS)),
    )
    is_house = np.isin([name_key(text) for text in table.texts("use")], _HOUSES.split()) & ~(dwellings > 1)
    return np.where((layouts == "") & (is_house | (dwellings == 1)), LOUDEST, layouts)


def _has_one_to_a_floor(table: Table, footprints: Array, heights: Array, dwellings: Array, rates: Rates) -> Array:
    """Which buildings have one dwelling to a floor. The Annex names no figures, so the test is ours.

    Dwellings that are given must not outnumber the floors. Where they are estimated, both they and the size of a floor
    must come to one dwelling a floor when rounded.
    """
    floors, given = table.numbers("floors"), table.numbers("dwellings")
    floors = np.where(floors > 0, floors, np.maximum(np.floor(heights / FLOOR_HEIGHT + 1e-6), 1))
    by_size = rates.floor_share * footprints / (rates.floor_space * rates.household)
    return np.where(given > 0, given <= floors, (by_size < 1.5) & (dwellings / floors < 1.5))


def _from_census(
    buildings: Features, census: Features, volumes: Array, people: Array, dwellings: Array, rates: Rates
) -> tuple[Array, Array, Array]:
    table = census.table
    table.require_one("population", "dwellings", "floor_space")
    totals, homes = table.numbers("population"), table.numbers("dwellings")
    for estimate, how in (
        (homes * rates.household, msg("{household:g} in each dwelling", household=rates.household)),
        (
            table.numbers("floor_space") / rates.floor_space,
            msg("'floor_space' at {floor_space:g} m2 each", floor_space=rates.floor_space),
        ),
        (np.zeros(len(table)), msg("nobody")),
    ):
        table.note_default(np.isnan(totals) & ~np.isnan(estimate), "population", how, warn=True)
        totals = np.where(np.isnan(totals), estimate, totals)
    pairs = shapely.STRtree(shapely.point_on_surface(buildings.geometries)).query(census.geometries, "intersects")
    people, left = share_by_volume(totals, pairs, volumes, people)
    dwellings, homes_left = share_by_volume(homes, pairs, volumes, dwellings)
    if (empty := left > 1e-9).any():
        log.warning(
            msg(
                "census: {sum:,.0f} people in {features} have no dwelling to live in. They are kept as points "
                "without a level. Check that the buildings cover the census areas.",
                sum=left.sum(),
                features=table.describe(empty),
            )
        )
    xy = shapely.get_coordinates(shapely.point_on_surface(census.geometries[empty]))
    homes_left = np.where(np.isnan(homes), left / rates.household, homes_left)
    return people, dwellings, np.column_stack([xy, left[empty], homes_left[empty]])
