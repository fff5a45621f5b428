from tests.service.support import clock, desk, home, morning, thread

__all__ = ["clock", "desk", "home", "morning", "thread"]
