"""A keyring in memory, so that no test reads or writes this computer's."""

import threading

import keyring
import pytest
from keyring.errors import NoKeyringError


class Vault:
    def __init__(self):
        self.kept, self.threads, self.exists = {}, set(), True

    def get(self, service, account):
        self.threads.add(threading.current_thread())
        return self.kept.get((service, account))

    def set(self, service, account, password):
        self.threads.add(threading.current_thread())
        if not self.exists:
            raise NoKeyringError
        self.kept[service, account] = password


@pytest.fixture
def vault(monkeypatch):
    made = Vault()
    monkeypatch.setattr(keyring, "get_password", made.get)
    monkeypatch.setattr(keyring, "set_password", made.set)
    monkeypatch.setenv("PYTHON_KEYRING_BACKEND", "keyring.backends.fail.Keyring")
    return made
