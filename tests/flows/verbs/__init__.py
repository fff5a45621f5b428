"""Each module here adds a trade's verbs to the notation, and is found by being here.

Its class `Service` has a method for each line, and is mixed into `Runner`. Its class `Window` has
every `clerk_` one again as keys, and is mixed into `WindowRunner`; an `expect_` one there calls
`super()` and then reads the panes. Either may extend `__init__` and `finish`.
"""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

_ACTORS = ("b3_", "other_", "clerk_", "link_", "time_", "expect_")


@cache
def with_verbs(runner, window_runner=None):
    modules = [import_module(f"{__name__}.{each.name}") for each in iter_modules(__path__)]
    services = [module.Service for module in modules]
    windows = [module.Window for module in modules] if window_runner else []
    said = [verb for each in (runner, *services) for verb in _verbs(each)]
    assert len(said) == len(set(said)), "two trades have a verb of the same name"
    if window_runner:
        keyed = {verb for each in (window_runner, *windows) for verb in _verbs(each)}
        unkeyed = {verb for verb in said if verb.startswith("clerk_")} - keyed
        assert not unkeyed, f"the window cannot do {unkeyed}"
    return type("Player", (*windows, *services, window_runner or runner), {})


def _verbs(owner):
    return [name for name in vars(owner) if name.startswith(_ACTORS)]
