from contextlib import closing

import pytest

from tests.broker.queues import Queues
from tests.transport.gateways import AmqpGateway, FolderGateway


@pytest.fixture
def folders(tmp_path):
    with closing(FolderGateway(tmp_path)) as made:
        yield made


@pytest.fixture
def amqp_classic(queues):
    with closing(AmqpGateway(queues)) as made:
        yield made


@pytest.fixture
def amqp_quorum(rabbit):
    with closing(AmqpGateway(Queues(rabbit, {"x-queue-type": "quorum"}))) as made:
        yield made


@pytest.fixture(params=["folders", "amqp_classic", "amqp_quorum"])
def gateway(request):
    """The far side of each transport. Name another fixture here to put it under the contract."""
    return request.getfixturevalue(request.param)
