"""Messages in a results file. Their English stands where any reader looks for it, and an attribute
beside it has the id, the arguments and the places of each."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from cystiagent.locale.recall import recognised
from cystiagent.messages import Message, id_of

_Place = tuple[str | int, ...]  # the keys and positions that lead to it

# The kind of text that formats 1 and 2 have in a setting or a column of this name.
EARLIER_KINDS = {
    **dict.fromkeys(("notes", "tuning_notes", "cautions"), "note"),
    "effort_unit": "effort",
    "source": "source",
    "region": "region",
    "label": "survey",
    "cause": "cause",
    "description": "strategy",
}
_HOLDERS = ("district", "epilepsy", "surveys", "applied_surveys")  # have such settings inside


def listing(values: Any) -> str:
    """JSON that tells the messages in nested lists and dictionaries, or '' if there are none."""
    places = defaultdict(list)
    for place, message in _found(values, ()):
        places[json.dumps(_packed(message))].append(place)
    listed = [json.loads(message) | {"places": where} for message, where in places.items()]
    return json.dumps(listed) if listed else ""


def restore(values: Any, listed: str) -> None:
    """Put the messages of a `listing` back in the place of their English."""
    for packed in json.loads(listed):
        message = _unpacked(packed)
        for *way, last in packed["places"]:
            holder = values
            for step in way:
                holder = holder[step]
            holder[last] = message


def _found(value: Any, place: _Place) -> Iterator[tuple[_Place, Message]]:
    if isinstance(value, Message):
        yield place, value
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _found(item, (*place, str(key)))
    elif isinstance(value, list):
        for position, item in enumerate(value):
            yield from _found(item, (*place, position))


def _packed(value: Any) -> Any:
    if not isinstance(value, Message):
        return value
    arguments = {name: _packed(argument) for name, argument in value.arguments.items()}
    return {"id": value.id, "english": value, "arguments": arguments}


def _unpacked(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    arguments = {name: _unpacked(argument) for name, argument in value["arguments"].items()}
    return Message(value["english"], value["id"], arguments)


def upgrade(settings: dict[str, Any]) -> None:
    """Turn the English in the settings of format 1 or 2 into messages."""
    for name, value in settings.items():
        if name in _HOLDERS and value:
            for inner in value if isinstance(value, list) else [value]:
                upgrade(inner)
        elif name in EARLIER_KINDS and isinstance(value, list):
            settings[name] = [recognised(EARLIER_KINDS[name], text) for text in value]
        elif name in EARLIER_KINDS and isinstance(value, str):
            settings[name] = recognised(EARLIER_KINDS[name], value)
    if isinstance(settings.get("scenarios"), list):
        for scenario in settings["scenarios"]:
            _upgrade_scenario(scenario, scenario["name"] in settings.get("functions", ()))


def _upgrade_scenario(scenario: dict[str, Any], is_function: bool) -> None:
    """The description of a user's scenario is the user's, even if it is like one of ours."""
    description = recognised("description", scenario.get("description", ""))
    if id_of(description) == f"description.{'function' if is_function else scenario['name']}":
        scenario["description"] = description


def messages_column(texts: Iterable[str | None]) -> pd.Series:
    """Where pyarrow is installed, pandas would keep only their English."""
    return pd.Series(list(texts), dtype=object)
