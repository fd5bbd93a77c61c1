"""What a problem calls its points, its mass and its value."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

_KEYS = ("x", "mass", "value")


@dataclass(frozen=True)
class Words:
    """For tables, verdicts and figures. A user's words are never changed, not even in case."""

    point: str = "x"
    mass: str = "mass"
    total: str = "total mass"
    value: str = "value"

    def renamed(self, names: Mapping[str, str]) -> Self:
        total = f"total {names['mass']}" if "mass" in names else self.total
        point, mass, value = map(names.get, _KEYS, (self.point, self.mass, self.value))
        return replace(self, point=point, mass=mass, total=total, value=value)

    def value_or(self, usual: str) -> str:
        """The user's name for the value, or else the words that suit the sentence."""
        return usual if self.value == Words.value else self.value

    def value_is(self, figure: str) -> str:
        """
        >>> Words().value_is("7.2"), Words(value="the call's price").value_is("7.2")
        ('Value 7.2', "the call's price: 7.2")
        """
        return f"Value {figure}" if self.value == Words.value else f"{self.value}: {figure}"


def as_names(names: Any) -> dict[str, str]:
    """A checked copy, with each name on one line."""
    if names is None:
        return {}
    if not isinstance(names, Mapping):
        example = '{"x": "share price", "mass": "probability"}'
        raise TypeError(f"names must be a dict, such as {example}, not a {type(names).__name__}.")
    for key, name in names.items():
        if key not in _KEYS:
            raise ValueError(
                f"names has the key {key!r}, but its keys are 'x', 'mass' and 'value'."
            )
        if not isinstance(name, str):
            raise TypeError(f"names[{key!r}] must be a text, not a {type(name).__name__}.")
        if not name.strip():
            raise ValueError(f"names[{key!r}] is empty. Give a word, or leave it out.")
    return {key: " ".join(name.split()) for key, name in names.items()}
