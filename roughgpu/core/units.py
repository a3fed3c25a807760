"""Written units. Lengths need no library; Pint is loaded for anything else."""

from __future__ import annotations

import functools
import re
import unicodedata
from typing import Any

from roughgpu.core.errors import InputError

_PREFIXES = {"": 1.0, "kilo": 1e3, "centi": 1e-2, "milli": 1e-3, "micro": 1e-6, "nano": 1e-9}
LENGTHS = {
    "m": 1.0, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "pm": 1e-12, "å": 1e-10,
    "angstrom": 1e-10, "micron": 1e-6, "microns": 1e-6, "in": 0.0254, "inch": 0.0254,
    "inches": 0.0254, "uin": 2.54e-8, "mil": 2.54e-5, "ft": 0.3048, "feet": 0.3048,
} | {
    prefix + stem: factor
    for prefix, factor in _PREFIXES.items()
    for stem in ("meter", "metre", "meters", "metres")
}  # fmt: skip
# Spellings in lower case, tried when the unit as written does not fit.
_SPELLINGS = {
    "k": "K", "pa": "Pa", "kpa": "kPa", "hpa": "hPa", "w": "W", "kw": "kW", "j": "J", "kj": "kJ",
    "n": "N", "cp": "cP", "degc": "degC", "degf": "degF", "c": "degC", "f": "degF", "mk": "m K",
    "kgk": "kg K", "pas": "Pa s",
}  # fmt: skip
# Here the case of the prefix matters, and that of the rest does not.
_PREFIXED = {
    r"(?i)\bmm\b": "mm", r"(?i)\bmpa[ *]*s\b": "mPa s", r"\bM[pP][aA]\b": "MPa",
    r"\bMw\b": "MW", r"\bMj\b": "MJ",
}  # fmt: skip
_DIMENSIONLESS = ("", "-", "1", "none")
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d,.].*)?")


def plain(text: str) -> str:
    """One spelling for micro signs, superscripts and odd spaces."""
    text = unicodedata.normalize("NFKC", text.replace("Â", "").replace("º", "°"))
    return re.sub("[\u03bc\u039c]", "u", text).replace("\u2212", "-").strip()


def length_factor(unit: str) -> float | None:
    """Letter case is ignored: nobody measures a wall in megametres."""
    return LENGTHS.get(plain(unit).lower())


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _candidates(unit: str) -> list[Any]:
    text = (
        re.sub("[·⋅]", " ", plain(unit))
        .replace("**", "^")
        .replace("°", "deg")
        .replace("deg ", "deg")
    )
    text = re.sub(r"(?<=[A-Za-z])(-?\d)", r"^\1", text)
    # Pint evaluates what it is given, so only names and one-digit powers reach it.
    if len(text) > 40 or not re.fullmatch(
        r"(?:1/)?(?:[A-Za-z_%()/* ]|\^-?\d(?![\d^]|\)*\s*\^))+", text
    ):
        return []
    for written, meant in _PREFIXED.items():
        text = re.sub(written, meant, text)
    lowered = re.sub("[a-z]+", lambda word: _SPELLINGS.get(word[0], word[0]), text.lower())
    found = []
    for spelling in (text, lowered):
        # People write W/m K for W/(m K).
        grouped = re.sub(r"/\s*([^/()]+[ *][^/()]+)$", r"/(\1)", spelling)
        for candidate in dict.fromkeys((spelling, grouped)):
            try:
                found.append(_registry().parse_units(candidate))
            except Exception:  # Pint's parser raises many unrelated types
                continue
    return found


def convert(values: Any, unit: str, target: str, name: str, difference: bool = False) -> Any:
    """`values` in the SI unit `target`. A `difference` of temperatures has no offset."""
    if unit == target or (target == "" and unit.lower() in _DIMENSIONLESS):
        return values
    if target == "m" and (factor := length_factor(unit)):
        return values * factor
    for candidate in _candidates(unit):
        if candidate.is_compatible_with(target):
            converted = _registry().Quantity(values, candidate).m_as(target)
            return (
                converted - _registry().Quantity(0.0, candidate).m_as(target)
                if difference
                else converted
            )
    wanted = f"a unit such as {target}" if target else "no unit"
    raise InputError(f"{name} is in {unit!r}, but needs {wanted}.")


def quantity(text: str, target: str, name: str, difference: bool = False) -> float:
    """A number with its unit, such as "1.27 mm"."""
    match = _QUANTITY.fullmatch(plain(text))
    if not match or (target and not match[2]):
        example = f'"1.5 {target}"' if target else "1.5"
        raise InputError(
            f"{name} is {text!r:.60}. Write a number with a decimal point, such as {example}."
        )
    return float(convert(float(match[1]), (match[2] or "").strip(), target, name, difference))


def si_unit(unit: str) -> str | None:
    """The SI unit of the same kind, among those the package uses."""
    if unit.lower() in _DIMENSIONLESS:
        return ""
    if length_factor(unit):
        return "m"
    known = (
        "m/s",
        "K",
        "Pa",
        "Pa s",
        "Pa/m",
        "kg/m^3",
        "W/m^2",
        "J/(kg K)",
        "W/(m K)",
        "K/W",
        "kg/(m^2 s)",
        "m^2/s",
        "m^2",
        "",
    )
    candidates = _candidates(unit)
    return next((si for found in candidates for si in known if found.is_compatible_with(si)), None)
