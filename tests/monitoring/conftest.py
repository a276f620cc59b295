from tests.pipeline.conftest import home

__all__ = ["home"]
