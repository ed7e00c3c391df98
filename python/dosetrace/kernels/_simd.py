"""The choice of instruction set, made once at import."""

import os

from dosetrace import _core
from dosetrace._base.checks import choice


def simd_target() -> str:
    """Name the instruction set that the kernels run on.

    It is the widest that the CPU and the operating system support, unless the environment variable
    ``DOSETRACE_SIMD`` named another when dosetrace was imported.

    Returns
    -------
    str
        ``"baseline"`` (SSE2 or NEON), ``"avx2"`` or ``"avx512"``.

    Examples
    --------
    >>> import dosetrace as dt
    >>> dt.kernels.simd_target() in ("baseline", "avx2", "avx512")
    True
    """
    return _core.Target(_core.active_target()).name


def supported_targets() -> tuple[str, ...]:
    """List the targets that this machine can run, narrowest first."""
    return tuple(target.name for target in _core.Target if target <= _core.widest_target())


def select_target(name: str) -> None:
    """Make kernels created from now on run on the target `name`."""
    choice("on this CPU, DOSETRACE_SIMD", name, supported_targets())
    _core.select_target(_core.Target[name])


select_target(os.environ.get("DOSETRACE_SIMD") or supported_targets()[-1])
