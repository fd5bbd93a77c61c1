"""Lessons 10 and 14 show the student's own code at work, yet must run before she has written it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout
from inspect import isgeneratorfunction
from io import StringIO
from itertools import islice
from types import FrameType
from typing import Any

import numpy as np

from ..runs.supervised import each_in_time, supervisor
from ..runs.users_code import CodeError, error_words
from . import one_page
from .exercises import check, lesson_10, lesson_14
from .exercises.lesson_14 import as_array, as_design, as_feasible, as_pair, require
from .marking import copies

Function = Callable[..., Any]
NOT_WRITTEN = "Your {} is not written yet, so the model answer stands in for it."

_EXERCISES: dict[str, tuple[str, Function]] = {
    "step": ("a method of your own", lesson_10.vertex_exchange),
    **{name: (f"solver: {name}", getattr(one_page, name)) for name in lesson_14.PARTS},
}
"""For the name of each such function, its exercise and its model answer."""


def yours_or_model(name: str, function: Function) -> Function:
    """The student's function, right or wrong, or the model answer if hers is blank. It says which.

    Each call runs the function that has this name by then. If that fails, a dashboard ends its film
    with the reason. A cell prints the reason, and goes on with the model answer, so that the lesson
    can still be run past it.

    >>> step = yours_or_model("armijo", lambda f, g, m, eta: ...)
    Your armijo is not written yet, so the model answer stands in for it.
    >>> step(np.sum, np.ones(2), np.ones(2), np.array([0.5, 1]))
    array([0.5, 1. ])
    """
    variables = sys._getframe(1).f_globals
    return _StandIn(name, variables if variables.get(name) is function else {name: function})


class _NotWritten(Exception):
    """Her function still gives the three dots."""


class _StandIn:
    def __init__(self, name: str, variables: dict[str, Any]) -> None:
        self.__name__, self._variables = name, variables
        exercise, self._model = _EXERCISES[name]
        self._is_generator = isgeneratorfunction(self._model)
        self._blank = NOT_WRITTEN.format(name)
        self._chosen = f"This uses the model answer for {name}."
        self._failed_in: object = None
        self._said = ""
        if variables[name] is self._model:
            self._say(self._chosen)
            return
        with redirect_stdout(StringIO()):  # she has seen what it prints for its check
            feedback = check(exercise, variables[name])
        if feedback.correct is None:
            self._say(self._blank)
        elif feedback:
            print(f"This uses your {name}.")
        else:
            print(f"This tries your {name}, which does not pass its check yet.")

    def __call__(self, *arguments: Any) -> Any:
        results = self._results(arguments)
        return results if self._is_generator else next(results)

    def _results(self, arguments: tuple[Any, ...]) -> Iterator[Any]:
        """The one result of a function, or each iterate of the generator."""
        function = self._variables.get(self.__name__, self._model)
        in_a_film, count = supervisor() is not None, 0
        if function is self._model:
            self._say(self._chosen)
        elif in_a_film or self._failed_in != self._attempt():
            results = self._hers(function, arguments)
            try:
                for result in results if in_a_film else each_in_time(results, self._is_hers):
                    count += 1
                    yield result
                return
            except _NotWritten:
                self._say(self._blank)
            except CodeError as error:
                if in_a_film:
                    raise
                if not self._model_copes(arguments, count + 1):  # then the problem is to blame
                    raise error.__cause__ or ValueError(str(error)) from None
                self._failed_in = self._attempt()
                print(f"{error} From here on, the model answer stands in for {self.__name__}.")
        yield from self._models(arguments)

    def _models(self, arguments: tuple[Any, ...]) -> Iterator[Any]:
        made = self._model(*arguments)
        return made if self._is_generator else iter([made])

    def _model_copes(self, arguments: tuple[Any, ...], count: int) -> bool:
        try:
            for result in islice(self._models(arguments), count):
                _usable(self.__name__, result, arguments)
        except Exception:
            return False
        return True

    def _hers(self, function: Function, arguments: tuple[Any, ...]) -> Iterator[Any]:
        name = self.__name__
        try:
            made = function(*copies(arguments))
            for result in _yielded(made) if self._is_generator else [made]:
                if result is Ellipsis:
                    raise _NotWritten
                require(result is not None, "It gives nothing. Is a return missing?")
                yield _usable(name, result, arguments)
        except _NotWritten:
            raise
        except CodeError as error:
            raise CodeError(f"Your {name} cannot be used. {error}") from None
        except (Exception, SystemExit) as error:
            raise CodeError(f"Your {name} raised {error_words(error, self._is_hers)}") from error

    def _is_hers(self, frame: FrameType) -> bool:
        """The lesson's own cells have functions too, which hers may call."""
        functions = (self._variables.get(name) for name in _EXERCISES)
        return frame.f_code in {getattr(each, "__code__", None) for each in functions}

    def _attempt(self) -> tuple[object, ...]:
        """It changes when a cell is run: IPython lists their code in `In`."""
        return len(self._variables.get("In", ())), *map(self._variables.get, _EXERCISES)

    def _say(self, words: str) -> None:
        """Say it once in a cell. A film has a sentence of its own, for when the model runs."""
        if (film := supervisor()) is not None:
            film.remarks.add(f"This runs the model answer for {self.__name__}, and not your code.")
        elif words != self._said:
            print(words)
            self._said = words


def _yielded(steps: Any) -> Iterator[Any]:
    """What her `iterates` yields, given what the call of it has returned."""
    if steps is Ellipsis:
        raise _NotWritten
    require(isinstance(steps, Iterator), "Hand over each measure with yield, and not return.")
    first = next(steps, None)
    require(first is not None, "It ends before it has yielded a measure.")
    yield first
    returned = yield from steps
    require(returned is None, "What it returns reaches nobody. Write yield, not return.")


def _usable(name: str, result: Any, arguments: tuple[Any, ...]) -> Any:
    """The result as arrays. It may be wrong, but it has the form that the lesson's code expects."""
    match name, arguments:
        case "maximise", (c, _, b, *_):
            z, u = as_pair(result, "z", "u")
            return _shaped("z", z, c), _shaped("u", u, b)
        case "best_line", (_, _, b, _):
            u, gap = as_pair(result, "u", "the gap")
            return _shaped("u", u, b), float(_shaped("The gap", gap, 0))
        case ("steepest_step", (_, _, _, m, _)) | ("armijo", (_, _, m, _)) | ("step", (_, _, m)):
            return _shaped("The result", as_array(result, "The result"), m)
        case "add", (problem, _, _):  # its picture takes each step from the last
            return as_feasible(problem, as_design(result))
    return as_design(result)


def _shaped(name: str, array: np.ndarray, like: Any) -> np.ndarray:
    shape = np.shape(like)
    require(array.shape == shape, f"{name} has shape {array.shape}, but should have {shape}.")
    return array
