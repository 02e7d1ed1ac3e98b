import pytest


@pytest.fixture(autouse=True)
def libraries(need_module):
    need_module("pycrate_mobile")
    need_module("gmalg")
