import pytest

from tests.transport.gateways import FolderGateway


@pytest.fixture
def folders(tmp_path):
    return FolderGateway(tmp_path)


@pytest.fixture(params=["folders"])
def gateway(request):
    """The far side of each transport. Name another fixture here to put it under the contract."""
    return request.getfixturevalue(request.param)
