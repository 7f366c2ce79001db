"""Lets a study of one village take a district in its place."""

import functools
import inspect
from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any, TypeVar, cast

from cystiagent.errors import InputError
from cystiagent.model.biology import FIELD, check_biology
from cystiagent.model.district import District

Function = TypeVar("Function", bound=Callable[..., Any])


def or_district(twin: str) -> Callable[[Function], Function]:
    """`twin` names the function for districts, in studies/district. It is imported when needed."""

    def decorate(function: Function) -> Function:
        first, *names = inspect.signature(function).parameters

        @functools.wraps(function)
        def either(*args: Any, **keywords: Any) -> Any:
            place = args[0] if args else keywords.get(first)
            if not isinstance(place, District):
                return function(*args, **keywords)
            keywords.pop(first, None)
            if check_biology(keywords.pop("biology", FIELD)) not in (FIELD, None):
                raise InputError("districts use the field biology. Leave the biology out.")
            other = resolve_name(f"cystiagent.studies.district.{twin}")
            if alone := (keywords.keys() & names) - inspect.signature(other).parameters.keys():
                raise InputError(f"{min(alone)} is for one village, and not for a district.")
            return other(place, *args[1:], **keywords)

        return cast(Function, either)

    return decorate
