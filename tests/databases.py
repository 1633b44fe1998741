import pytest


@pytest.fixture
def database(tmp_path):
    """Where a new lab may be made."""
    return str(tmp_path / "test.db")
