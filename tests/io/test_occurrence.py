import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import layer, levels, line, points, source

from railnoise_qgis.api import InputError

BEARINGS = np.arange(20, 361, 20)
# The source lies at these bearings from the receivers.
AROUND = {"sources": source(shapely.Point(0, 0)), "receivers": points((0, -400), (-394, -69), (0, 400), (394, -69))}


def rose(name="source_bearing", bearings=BEARINGS):
    return pd.DataFrame(
        {name: bearings, "day": (bearings == 80) * 1.0, "evening": 0.3, "night": (bearings == 180) * 1.0}
    )


def test_each_direction_and_period_has_its_share():
    found = levels(occurrence=rose(), **AROUND)
    never, always, evening = (levels(favourable=share, **AROUND).lday[0] for share in (0, 1, 0.3))
    assert always > never + 3
    assert found.lday.tolist() == pytest.approx([never, always, never, never], abs=0.01)
    assert found.lnight.tolist() == pytest.approx([never, never, always, never], abs=0.01)
    assert found.levening.tolist() == pytest.approx([evening] * 4, abs=0.01)


def test_the_other_convention_is_half_a_turn_away():
    turned = rose("receiver_bearing").assign(receiver_bearing=(BEARINGS + 180) % 360)
    assert levels(occurrence=turned, **AROUND).lden.tolist() == levels(occurrence=rose(), **AROUND).lden.tolist()


def test_a_reflected_path_takes_the_share_of_the_direct_one():
    options = {
        "sources": AROUND["sources"],
        "receivers": points((0, 200)),
        "barriers": layer([line((90, -99), (90, 300))], height=[30]),
    }
    assert levels(occurrence=rose(), **options).lnight.item() == levels(favourable=1, **options).lnight.item()


def test_bearings_are_from_true_north():
    """At 9 degrees east, Lambert-93's y axis points 4.4 degrees east of north."""
    options = {
        "sources": source(shapely.Point(460_000, 0)),
        "receivers": points((460_000 - 56, -396)),
    }  # grid bearing 8
    table = rose().assign(day=(BEARINGS == 20) * 1.0)
    assert levels(occurrence=table, **options).lday.item() == levels(favourable=1, **options).lday.item()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (rose("direction"), "must state its direction convention"),
        (rose().drop(index=4), "'120' is 40 degrees from the bearing before it"),
        (rose(bearings=np.arange(0, 361, 20)), "'360' is 0 degrees from the bearing before it"),
        (rose().assign(day=50), "field 'day': '50' is out of range. Give a number from 0 to 1"),
        (rose().drop(columns="night"), "the field 'night' is missing"),
        (rose()[:0], "has no rows"),
    ],
)
def test_doubtful_tables_are_refused(table, message):
    with pytest.raises(InputError, match=message):
        levels(occurrence=table, **AROUND)
