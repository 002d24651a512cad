"""Warnings that point at the caller's line, and errors that suggest the right keyword."""

from __future__ import annotations

import difflib
import functools
import inspect
import warnings
from collections.abc import Callable, Iterable
from numbers import Integral
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_PASSED_OVER = ("bayesjd.", "sklearn.", "joblib.")  # on the way to the caller

# What other libraries call the same thing.
_SYNONYMS = (
    {"components", "n_components", "nfilter", "M"},
    {"seed", "random_state"},
    {"threads", "n_jobs"},
    {"labels", "y"},
    {"rate", "sfreq", "fs"},
    {"shrinkage", "reg"},
)


class FitWarning(UserWarning):
    """One of the engine's warnings, as they stand in `Result.warnings`."""


class WrongKeyword(ValueError, TypeError):
    """An unknown keyword is a TypeError in Python, and `fit` promises a ValueError."""


def warn(message: str, category: type[Warning] = FitWarning) -> None:
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(_PASSED_OVER):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def suggestion(word: str, known: Iterable[str]) -> str:
    choices = sorted(known)
    same = [name for group in _SYNONYMS if word in group for name in choices if name in group]
    close = same or difflib.get_close_matches(word.lower(), choices, 1, 0.5)
    return f"did you mean {close[0]!r}?" if close else f"use one of {', '.join(choices)}"


def suggests_keywords(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    known = set(inspect.signature(function).parameters) - {"self"}

    @functools.wraps(function)
    def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        for word in sorted(keywords.keys() - known):
            place = function.__qualname__.removesuffix(".__init__")
            raise WrongKeyword(f"{place} has no keyword {word!r}; {suggestion(word, known)}")
        return function(*arguments, **keywords)

    return checked


def ignores_keywords(
    quietly: tuple[str, ...], with_warning: tuple[str, ...]
) -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    """Accepts and drops keywords of another library that mean nothing here."""

    def decorate(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
        @functools.wraps(function)
        def lenient(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
            for word in (*quietly, *with_warning):
                if keywords.pop(word, None) is not None and word in with_warning:
                    warn(f"{word} has no effect, since bayesjd has one method of its own.")
            return function(*arguments, **keywords)

        return lenient

    return decorate


def check_choice(name: str, value: object, choices: tuple[str | None, ...]) -> None:
    if not (value is None or isinstance(value, str)) or value not in choices:
        raise ValueError(f"{name} is {value!r}; use {' or '.join(map(repr, choices))}")


def check_count(name: str, value: object) -> None:
    if not (isinstance(value, Integral) and int(value) >= 1):
        raise ValueError(f"{name} is {value!r}; use a whole number, 1 or more")
