import pytest

from tests.components.rig import Rig


@pytest.fixture
def rig():
    return Rig()
