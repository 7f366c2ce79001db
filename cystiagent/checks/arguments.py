"""Answering a wrong kind of argument with its name and what it takes, as its annotation says.

Arguments are looked at only once a call has failed. So a value that works is never refused, though
the annotation may not foresee it. The failure stays in the traceback, since it may have another
cause. What the package itself passes to a method is never refused: a wrong kind there is a bug.
"""

import functools
import inspect
import reprlib
import sys
from collections.abc import Callable, Collection, Iterable, Mapping
from numbers import Integral, Real
from types import UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin

from cystiagent.errors import InputError, must_be
from cystiagent.messages import either, said

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)

_WORDS = {
    "NoneType": "None",
    "bool": said("True or False"),
    "int": said("a whole number"),
    "float": said("a number"),
    "str": said("text"),
    "PathLike": said("a path"),
    "Callable": said("a function"),
    "Study": said("what a study such as simulate gave"),
    "Action": said("an action such as TreatPeople()"),
}


def checked(function: Function) -> Function:
    """Wrap a public function or method."""
    kinds = function.__annotations__

    @functools.wraps(function)
    def call(*args: Any, **keywords: Any) -> Any:
        for name, value in keywords.items():
            # Python takes any text for true, so overwrite="no" would overwrite.
            if kinds.get(name) is bool and str(value).lower() in ("no", "false"):
                keywords[name] = False
        try:
            return function(*args, **keywords)
        except (TypeError, AttributeError, LookupError, ValueError) as error:
            # Only constructors are handed the user's values as they came, as from a scenario file.
            caller = str(sys._getframe(1).f_globals.get("__name__"))
            if caller.startswith("cystiagent.") and function.__name__ != "__init__":
                raise
            names = inspect.getfullargspec(inspect.unwrap(function)).args
            given = dict(zip(names, args, strict=False)) | keywords
            wrong = [name for name in given if not _fits(given[name], kinds.get(name, Any))]
            if not wrong or _names_any(error, wrong):
                raise
            # None is blamed last, since it often works where it is not foreseen.
            name = min(wrong, key=lambda name: given[name] is None)
            raise _refusal(name, given[name], kinds[name]) from error

    return cast(Function, call)


def checked_methods(cls: Class) -> Class:
    """Wrap the constructor and the public methods that a class defines."""
    for name, member in list(vars(cls).items()):
        if inspect.isfunction(member) and (name == "__init__" or not name.startswith("_")):
            setattr(cls, name, checked(member))
    return cls


def require_kind(name: str, value: object, kind: Any) -> None:
    """For a value that is only stored now, and would fail far from here."""
    if not _fits(value, kind):
        raise _refusal(name, value, kind)


def _names_any(error: Exception, names: Iterable[str]) -> bool:
    """Whether it is the function's own refusal of one of them, in one line."""
    is_refusal = isinstance(error, InputError) and "\n" not in str(error)
    return is_refusal and any(name.removesuffix("s") in str(error) for name in names)


def _parts(kind: Any) -> tuple[Any, Any]:
    """Its class, and the kind of its items. Every kind of list comes as Iterable."""
    base, inner = get_origin(kind) or kind, get_args(kind) or (Any, Any)
    if base in (Union, UnionType):
        return Union, inner
    if not isinstance(base, type) or base is Any or getattr(base, "_is_protocol", False):
        return object, Any
    if issubclass(base, Mapping):
        return Mapping, inner[1]
    is_list = base is tuple or (base.__module__ == "collections.abc" and issubclass(base, Iterable))
    return (Iterable, inner[0]) if is_list else (base, Any)


def _fits(value: Any, kind: Any) -> bool:
    base, inner = _parts(kind)
    if base is Union:
        return any(_fits(value, option) for option in inner)
    if base is bool:
        return isinstance(value, Integral) or getattr(value, "dtype", None) == "bool"
    if base in (int, float):
        return isinstance(value, Real | str)  # such as "80%" or "3 months"
    if not isinstance(value, base):
        return False
    if base is Mapping:
        return all(_fits(item, inner) for item in value.values())
    if base is Iterable and isinstance(value, Collection):  # a generator is spent by now
        items = [""] if isinstance(value, str | Mapping) else value
        return not hasattr(value, "columns") and all(_fits(item, inner) for item in items)
    return True


def _refusal(name: str, value: object, kind: Any) -> InputError:
    is_plain = isinstance(value, str | Real | list | tuple | dict | set | None)
    found = " ".join(reprlib.repr(value).split()) if is_plain else _instance_of(type(value))
    return must_be(name, _in_words(kind), found)


def _in_words(kind: Any) -> str:
    base, inner = _parts(kind)
    if base is Union:
        return either(list(dict.fromkeys(map(_in_words, inner))), commas=True)
    if base is Mapping and inner not in (Any, object):
        return said("a dictionary (each value {kind})", kind=_in_words(inner))
    if base is Iterable and inner not in (Any, object):
        return said("a list (each item {kind})", kind=_in_words(inner))
    if base in (Mapping, Iterable):
        return said("a dictionary") if base is Mapping else said("a list")
    return _WORDS.get(base.__name__) or _instance_of(base)


def _instance_of(cls: type) -> str:
    template = said("an {kind}") if cls.__name__[0] in "AEIOaeio" else said("a {kind}")
    return template.format(kind=cls.__name__)
