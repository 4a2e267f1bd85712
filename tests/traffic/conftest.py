import pytest
from traffic_samples import reader


@pytest.fixture
def read(tmp_path):
    return reader(tmp_path)
