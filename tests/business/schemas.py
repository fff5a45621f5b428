"""Loading a schema's model takes longer than a whole test, and a model never changes."""

import pytest

from workstation.wire import pack
from workstation.wire.model import load_model

_MODELS = {}


def _load_once(path, definition):
    if path not in _MODELS:
        _MODELS[path] = load_model(path, definition)
    return _MODELS[path]


@pytest.fixture(autouse=True, scope="module")
def shared_models():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pack, "load_model", _load_once)
        yield
