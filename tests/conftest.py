import sys

import pytest
from cupy_stand_in import StandIn
from hypothesis import settings

from roughgpu.backends import choice
from roughgpu.core.errors import BackendError

settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture
def stand_in(monkeypatch):
    """Puts a stand-in in CuPy's place."""

    def install(**options):
        monkeypatch.setitem(sys.modules, "cupy", cupy := StandIn(**options))
        return cupy

    return install


@pytest.fixture(params=["cpu", "numpy", "stand-in", "device"])
def backend(request, stand_in):
    """Each back end's name. CUDA runs on the stand-in, and on a real device if there is one."""
    if request.param == "stand-in":
        stand_in()
    if request.param == "ptx":
        pytest.importorskip("cuda.bindings")
        stand_in(emulate=True)
    if request.param == "device":
        try:
            choice.describe("cuda")
        except BackendError:
            pytest.skip("there is no CUDA device")
    return request.param if request.param in ("cpu", "numpy") else "cuda"
