import importlib

import dosetrace as dt
from benchmarks.endless import STREAMS


def test_no_public_stream_is_left_out_of_the_long_runs():
    packages = [name for name in dt.__all__ if name.islower() and name not in ("read", "detect")]
    modules = {name: importlib.import_module(f"dosetrace.{name}") for name in packages}
    public = {
        f"{package}.{name}"
        for package, module in modules.items()
        for name in module.__all__
        if hasattr(getattr(module, name), "push")
    }
    assert public == {name.partition(",")[0] for name in STREAMS}
