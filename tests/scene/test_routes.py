import numpy as np
from helpers import line

from railnoise_qgis.scene.routes import as_one_route, find_routes


def routes(*lines):
    return [[tuple(link) for link in route] for route in find_routes(np.array(lines, object))]


def test_a_train_goes_straight_on_at_a_turnout():
    branch, trunk, through = line((0, 0), (100, 12)), line((-100, 0), (0, 0)), line((100, 0), (0, 0))
    assert routes(branch, trunk, through) == [[(0, False)], [(1, False), (2, True)]]


def test_a_small_gap_is_crossed_but_not_to_the_next_track():
    near, beyond, parallel = line((0, 0), (50, 0)), line((53, 0.3), (90, 0.3)), line((50, 4), (90, 4))
    assert routes(near, parallel, beyond) == [[(0, False), (2, False)], [(1, False)]]


def test_a_ring_is_run_once():
    corners = [(0, 0), (99, 0), (99, 99), (0, 99), (0, 0)]
    assert routes(*(line(*corners[k : k + 2]) for k in range(4))) == [[(k, False) for k in range(4)]]


def test_pieces_far_apart_follow_each_other_by_their_nearest_ends():
    lines = np.array([line((0, 0), (50, 0)), line((400, 0), (200, 0)), line((-90, 0), (-40, 0))], object)
    assert as_one_route(lines, find_routes(lines)) == [(2, False), (0, False), (1, True)]
