from contextlib import closing

import pytest

from tests.broker.queues import Queues
from tests.transport.gateways import AmqpGateway, FolderGateway
from tests.transport.ibm_mq_gateway import as_the_environment_says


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


@pytest.fixture
def ibm_mq(monkeypatch):
    """A double, unless B3WS_TEST_IBM_MQ names a firm's link."""
    with as_the_environment_says(monkeypatch) as made:
        yield made


@pytest.fixture(params=["folders", "amqp_classic", "amqp_quorum", "ibm_mq"])
def gateway(request):
    """The far side of each transport. Name another fixture here to put it under the contract."""
    return request.getfixturevalue(request.param)
