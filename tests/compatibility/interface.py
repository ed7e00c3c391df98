"""The public interface as facts about each name, all of which later releases have to keep.

`python -m tests.compatibility.interface` pins what has been added. It never drops a fact.
"""

import ast
import dataclasses
import inspect
import json
import re
import textwrap
import typing
from collections.abc import Iterator
from enum import EnumType
from pathlib import Path
from types import ModuleType
from typing import Any

import typer.main

import dosetrace
from dosetrace.cli._app import app

PINNED = Path(__file__).with_name("interface.json")

# Defaults that gave wrong results, and what replaced them. With x assumed, a watch whose y runs
# along the forearm gave wrong counts in silence; the methods of 0.1.0 still take "auto" as x.
# Cocaine's "rise" missed half of the doses of laboratory size. A call that sets one of its
# thresholds still gets it.
CORRECTED = {
    "--forearm=x": "--forearm=auto",
    "forearm='x'": "forearm='auto'",
    "--method=rise": "--method=None",
    "method='rise'": "method=None",
}

Facts = dict[str, list[str]]
Entries = Iterator[tuple[str, list[str]]]


def current() -> Facts:
    return dict([*of_object("dosetrace", dosetrace), *of_command("$ dosetrace", app)])


def pinned() -> Facts:
    facts: Facts = json.loads(PINNED.read_bytes())
    return facts


def broken(before: Facts, now: Facts) -> list[str]:
    return [
        f"{name}: {fact}"
        for name, facts in before.items()
        for fact in facts
        if not {fact, CORRECTED.get(fact)} & {*now.get(name, ())}
    ]


def of_object(name: str, value: Any) -> Entries:
    if isinstance(value, ModuleType):
        yield name, ["module"]
        for member in value.__all__:
            yield from of_object(f"{name}.{member}", getattr(value, member))
    elif isinstance(value, type):
        yield name, _of_class(value)
        yield from _of_members(name, value)
    elif callable(value):
        yield name, ["function", *_of_signature(value)]
    else:
        yield name, ["constant"]


def _of_signature(function: Any) -> list[str]:
    facts, required = [], []
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            facts.append(f"takes {'*' if each.kind is each.VAR_POSITIONAL else '**'}")
        elif not each.name.startswith("_"):
            if each.kind is not each.KEYWORD_ONLY:
                facts.append(f"{each.name} at {place}")
            if each.kind is not each.POSITIONAL_ONLY:
                facts.append(f"{each.name} by name")
            if each.default is each.empty:
                required.append(each.name)
            else:
                facts.append(f"{each.name}={each.default!r}")
    return [*facts, f"requires ({', '.join(sorted(required))})"]


def _of_class(kind: Any) -> list[str]:
    bases = [base.__name__ for base in kind.__mro__[1:-1] if _is_own(base) or _is_builtin(base)]
    facts = ["class", *(f"is a {base}" for base in bases if not base.startswith("_"))]
    if issubclass(kind, tuple):  # one more field would break unpacking
        facts.append(f"unpacks to ({', '.join(getattr(kind, '_fields', ()))})")
    if dataclasses.is_dataclass(kind):
        names = [each.name for each in dataclasses.fields(kind) if not each.name.startswith("_")]
        facts += [f"field {place} is {each}" for place, each in enumerate(names)]
    return facts if issubclass(kind, BaseException) else facts + _of_signature(kind)


def _of_members(name: str, kind: type) -> Entries:
    own = [base for base in kind.__mro__ if _is_own(base)]
    members = {member for base in own for member in (*vars(base), *_assigned(base))}
    protocols = {"__call__", "__enter__", "__getitem__", "__iter__", "__len__", "__array__"}
    fields = getattr(kind, "__dataclass_fields__", None) or getattr(kind, "_fields", ())
    for member in sorted(members - set(fields)):
        # scikit-learn adds the set_*_request methods.
        if member in protocols or not re.fullmatch(r"_.*|set_.*_request", member):
            value = getattr(kind, member, None)
            is_method = inspect.isfunction(value) or inspect.ismethod(value)
            yield f"{name}.{member}", _of_signature(value) if is_method else ["attribute"]


def _assigned(kind: type) -> set[str]:
    """Find what the methods set on `self`."""
    return {
        node.attr
        for method in vars(kind).values()
        if inspect.isfunction(method) and "dosetrace" in Path(method.__code__.co_filename).parts
        for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(method.__code__))))
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and ast.unparse(node.value) == "self"
    }


def _is_own(kind: type) -> bool:
    return kind.__module__.startswith(("dosetrace", "tests"))


def _is_builtin(kind: type) -> bool:
    return kind.__module__ == "builtins"


def of_command(name: str, command: Any) -> Entries:
    if isinstance(command, typer.Typer):
        command = typer.main.get_command(command)
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    flags = [each for each in command.params if each.param_type_name == "option"]
    labelled = [
        *((f"argument {place}", each) for place, each in enumerate(arguments)),
        *((flag, each) for each in flags for flag in (*each.opts, *each.secondary_opts)),
    ]
    required = sorted(label for label, each in labelled if each.required)
    hints = typing.get_type_hints(command.callback) if command.callback else {}
    facts = [fact for label, x in labelled for fact in _of_parameter(label, x, hints.get(x.name))]
    yield name, [*facts, f"requires ({', '.join(required)})"]
    for word, each in getattr(command, "commands", {}).items():
        yield from of_command(f"{name} {word}", each)


def _of_parameter(label: str, parameter: Any, hint: Any) -> Iterator[str]:
    yield label if parameter.required else f"{label}={parameter.default}"
    if label.startswith("-") and label != parameter.opts[0]:
        yield f"{label} {'means' if label in parameter.opts else 'undoes'} {parameter.opts[0]}"
    if getattr(parameter, "is_flag", False):
        yield f"{label} takes no value"
    if parameter.multiple or parameter.nargs == -1:
        yield f"{label} repeats"
    for choice in _choices(hint):
        yield f"{label} takes {choice}"


def _choices(hint: Any) -> list[str]:
    if isinstance(hint, EnumType):
        return [*map(str, hint.__members__.values())]
    return [choice for part in typing.get_args(hint) for choice in _choices(part)]


def main() -> None:
    now = current()
    if PINNED.exists() and (lost := broken(pinned(), now)):
        raise SystemExit("These no longer hold:\n" + "\n".join(lost))
    lines = (f"{json.dumps(name)}: {json.dumps(facts)}" for name, facts in sorted(now.items()))
    PINNED.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    main()
