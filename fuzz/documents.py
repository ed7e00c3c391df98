"""Damage to stored files that leaves them well formed enough to be read further."""

import copy
import io
import json
import math
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from dosetrace._base.checks import Reals
from fuzz.case import Case
from fuzz.hostile import VALUES, length, spoilt

NUMBERS = (*VALUES, 0, 1, 2, 3, -1, -2, 0.5, 64, 1000, 10**6, 10**9, 2**63 - 1, 2**64, 10**400)
OTHERS: tuple[Any, ...] = (
    *(None, True, False, "", "x", "paper", "pill", "\ud800", "\0", "$\\x{$", "x" * 5000),
    *([], {}, [[]], [None], [0, 1], [[0, 1], [1, 0]], {"a": 1}, [math.nan]),
)


def damaged_bytes(case: Case, data: bytes) -> bytes:
    """Change a few bytes, or cut the end off."""
    changed = bytearray(data)
    for _ in range(case.pick((1, 1, 4))):
        # Headers and a zip's directory are at the ends.
        at = int(case.rng.integers(min(case.pick((130, 400, len(data))), len(data))))
        changed[case.pick((at, -1 - at))] = case.pick(range(256))
    return bytes(changed[: case.rng.integers(len(data))] if case.one_in(8) else changed)


def damaged_json(case: Case, text: bytes) -> bytes:
    """Replace, remove, repeat or move some of a document's values."""
    if case.one_in(16):
        return damaged_bytes(case, text)
    root = [json.loads(text)]
    for _ in range(case.pick((1, 1, 2, 3))):
        *_, (parent, key) = path = list(_way_down(case, root))
        if case.one_in(4):
            parent, key = case.pick(path)
        value = parent[key]
        match case.pick(("number", "number", "other", "remove", "resize", "move")):
            case "remove" if parent is not root:
                del parent[key]
            case "resize" if isinstance(value, list | str) and len(value) < 1000:
                parent[key] = case.pick((value[:1], value[:-1], value[::-1], value * 2, value * 50))
            case "resize" if isinstance(value, float):
                parent[key] = value * case.pick((-1, 1e-6, 0.01, 100, 1e6))
            case "move":
                source, name = case.pick(list(_way_down(case, root)))
                parent[key] = copy.deepcopy(source[name])
            case "other":
                parent[key] = copy.deepcopy(case.pick(OTHERS))
            case _:
                parent[key] = case.pick(NUMBERS)
    return json.dumps(root[0]).encode()


def damaged_npz(case: Case, path: Path) -> bytes:
    """Damage the JSON header, an array, an array's own header or the zip around them."""
    if case.one_in(10):
        return damaged_bytes(case, path.read_bytes())
    with np.load(path) as stored:
        arrays = dict(stored)
    if in_header := case.one_in(2):
        arrays["header"] = np.frombuffer(damaged_json(case, arrays["header"].tobytes()), np.uint8)
    members = {name: _npy(array) for name, array in arrays.items()}
    for _ in range(case.pick((0, 0, 0, 1) if in_header else (1, 1, 2))):
        name = case.pick([each for each in arrays if each != "header"])
        members[name] = _damaged_npy(case, arrays[name])
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(f"{name}.npy", content)
    return file.getvalue()


def _way_down(case: Case, node: Any) -> Iterator[tuple[Any, Any]]:
    while isinstance(node, dict | list) and node:
        key = case.pick(list(node) if isinstance(node, dict) else range(len(node)))
        yield node, key
        node = node[key]


def _npy(array: Reals) -> bytes:
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def _damaged_npy(case: Case, x: Reals) -> bytes:
    match case.pick(("values", "values", "values", "shape", "shape", "type", "claim", "bytes")):
        case "values":
            return _npy(spoilt(case, x))
        case "shape":
            shorter = x[: length(case, len(x))], x[..., : case.pick((0, 1, 3))], np.array(1.0)
            return _npy(case.pick((*shorter, x.T, x.ravel(), x[None], x[:, None], np.tile(x, 2))))
        case "type":
            return _npy(x.astype(case.pick(("f2", ">f8", "g", "i8", "?", "c16", "U3", "O", "V8"))))
        case "claim":
            shape = case.pick(((2**33,), (2**62, 0), (0, 2**40), (2**40, 0), (-1,), (2**70,)))
            header = {"descr": case.pick(("<f8", "|V0")), "fortran_order": False, "shape": shape}
            np.lib.format.write_array_header_1_0(file := io.BytesIO(), header)
            return file.getvalue() + x.tobytes()
    return damaged_bytes(case, _npy(x))
