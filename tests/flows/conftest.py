"""Several hundred runs each open a desk, so what they would all do alike is done once."""

import gc
import threading

import pytest

from workstation.wire import pack

_COMPILED = {}


@pytest.fixture(autouse=True, scope="module")
def shared_validators():
    """A validator keeps state, so only threads of one name share it: a desk and its successor."""
    compile_schema = pack.compiled

    def once(path):
        key = path, threading.current_thread().name
        if key not in _COMPILED:
            _COMPILED[key] = compile_schema(path)
        return _COMPILED[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pack, "compiled", once)
        yield


@pytest.fixture(autouse=True, scope="module")
def heap_set_aside():
    """Spares each collection a walk over all that pytest and Qt have loaded."""
    gc.collect()
    gc.freeze()
    yield
    gc.unfreeze()
