"""A link's password, from the environment or the system's keyring. No file of ours holds it."""

import os
from contextlib import suppress

from workstation.phrases import phrase
from workstation.problems import Problem, Refused
from workstation.service.link_settings import LinkSettings

_SERVICE = "b3-workstation"


def variable(link_name: str) -> str:
    return f"B3WS_PASSWORD_{link_name.upper()}"


def overruled_by(link: LinkSettings) -> str | None:
    """The variable that is used instead of the keyring, if it is set."""
    return variable(link.name) if os.environ.get(variable(link.name)) else None


def password_of(link: LinkSettings) -> str | None:
    if given := os.environ.get(variable(link.name)):
        return given
    import keyring  # Slow to import.

    with suppress(Exception):  # A back end may raise anything where there is no desktop session.
        return keyring.get_password(_SERVICE, _account(link))
    return None


def keep_password(link: LinkSettings, password: str) -> None:
    """May wait for the keyring to be unlocked, so keep it off the window's thread."""
    import keyring

    try:
        keyring.set_password(_SERVICE, _account(link), password)
    except Exception as error:
        what = phrase("links.no_keyring", cause=type(error).__name__, variable=variable(link.name))
        raise Refused(Problem(what, field="password")) from None


def _account(link: LinkSettings) -> str:
    """Bound to the server, so that a changed host is not handed another's password."""
    return f"{link.user or ''}@{link.host}:{link.port_or_usual}"
