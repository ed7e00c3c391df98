"""Defaults that are marked by their type, so that setting a parameter counts even to that value."""


class DefaultFloat(float):
    """A float that the user did not set."""


class DefaultInt(int):
    """An integer that the user did not set."""


def is_set(value: float) -> bool:
    return not isinstance(value, DefaultFloat | DefaultInt)
