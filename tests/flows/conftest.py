from tests.business.schemas import shared_models

__all__ = ["shared_models"]
