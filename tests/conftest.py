"""What the engine's tests and the plugin's share. Both import it, so it needs pytest alone."""

from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party reference data, which is not part of the project."""
    if not (SHARED / "reference").is_dir():
        pytest.skip("the third-party reference data is not in ../shared")
    return SHARED
