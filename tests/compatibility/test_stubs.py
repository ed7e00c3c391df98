"""pybind11 gives signatures only in docstrings, which mypy's stubtest does not read."""

import ast
import inspect
import re
import runpy
from pathlib import Path

import pytest

from dosetrace import _core

STUB = runpy.run_path(str(Path(_core.__file__).with_name("_core.pyi")), run_name=_core.__name__)


def members(namespace):
    """Give each function, class, method and property by its dotted name."""
    found = {}
    for name, value in namespace.items():
        if not name.startswith("_") and getattr(value, "__module__", "") == _core.__name__:
            found[name] = value
            inner = vars(value) if isinstance(value, type) else ()
            own = [each for each in inner if each == "__init__" or not each.startswith("_")]
            found |= {f"{name}.{each}": getattr(value, each) for each in own}
    return found


DECLARED, COMPILED = members(STUB), members(vars(_core))


def overloads(function):
    """Give the parameters' names and types, then the result's, for each overload."""
    for text in re.findall(r"^(?:\d+\. )?(\w+\(.*\) -> .*)$", function.__doc__, re.MULTILINE):
        [node] = ast.parse(f"def {text.replace('::', '.')}: ...").body
        typed = [(each.arg, each.annotation) for each in node.args.args if each.arg != "self"]
        yield [(name, ast.unparse(kind)) for name, kind in (*typed, ("return", node.returns))]


def words(annotation):
    """Give the dtypes and the scalar types that it names."""
    text = annotation.replace("SupportsFloat", "float").replace("SupportsInt", "int")
    text = re.sub(r"[\w.]*\bForearm\b", "", text)  # an enum; the other classes are records
    text = re.sub(r"dosetrace\.[\w.]+", "void", text).replace("bool_", "bool")
    return set(re.findall(r"\b(?:(?:u?int|float|complex)\d*|bool|void|None)\b", text))


def test_stub_has_the_names_of_the_module():
    def kinds(found):
        return {name: (isinstance(x, type), isinstance(x, property)) for name, x in found.items()}

    assert kinds(DECLARED) == kinds(COMPILED)
    assert {"dtw", "BeatDetector.push"} <= COMPILED.keys()


@pytest.mark.parametrize("name", [name for name, x in DECLARED.items() if inspect.isfunction(x)])
def test_stub_has_the_parameters_and_types_of_the_module(name):
    signature = inspect.signature(DECLARED[name])
    parameters = [each for each in signature.parameters.values() if each.name != "self"]
    names = [f"arg{i}" if x.kind is x.POSITIONAL_ONLY else x.name for i, x in enumerate(parameters)]
    kinds = [*(each.annotation for each in parameters), signature.return_annotation]
    actual = list(overloads(COMPILED[name]))
    assert {tuple(dict(each)) for each in actual} == {(*names, "return")}
    for kind, column in zip(kinds, zip(*actual, strict=True), strict=True):
        # A bare tuple, dict or array in C++ has no types to compare.
        if compiled := words(" ".join(text for _, text in column)):
            assert words(str(kind)) == compiled, column
