"""An input's mark covers the files beside it that hold a part of it."""

import pytest
from helpers import layer, line

from railnoise_qgis.io.marks import mark_of


@pytest.mark.parametrize("suffix", [".shp", ".tab", ".mif"])
def test_an_edited_field_changes_the_mark(tmp_path, suffix):
    paths = [tmp_path / name / f"walls{suffix}" for name in ("low", "high")]
    for path, height in zip(paths, (2.0, 4.0), strict=True):
        path.parent.mkdir()
        layer([line((0, 5), (100, 5))], height=[height]).to_file(path)
    assert mark_of("barriers", paths[:1]) != mark_of("barriers", paths[1:])


@pytest.mark.parametrize(
    ("name", "beside", "text", "counts"),
    [
        ("dem.tif", "dem.tfw", "5 0 0 -5 0 0", True),
        ("dem.tif", "dem.TFW", "5 0 0 -5 0 0", True),
        ("dem.bil", "dem.hdr", "NODATA 0", True),
        ("dem.tif", "dem.tif.aux.xml", "<PAMRasterBand><Scale>0.1</Scale></PAMRasterBand>", True),
        ("dem.tif", "dem.tif.aux.xml", '<Metadata><MDI key="STATISTICS_MEAN">80</MDI></Metadata>', False),
        ("dem.tif", "dem.qml", "<qgis/>", False),
    ],
)
def test_what_places_or_scales_a_raster_counts_and_what_only_shows_it_does_not(tmp_path, name, beside, text, counts):
    (tmp_path / name).write_bytes(b"heights")
    before = mark_of("dem", [tmp_path / name])
    (tmp_path / beside).write_text(text)
    assert (mark_of("dem", [tmp_path / name]) != before) == counts
