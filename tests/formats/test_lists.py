"""Lists inside messages keep their parts, so that they are translated without being parsed."""

from cystiagent.formats.sheet import listed, named_rows
from cystiagent.formats.wording import capital, in_words
from cystiagent.locale.language import speaking
from cystiagent.messages import Message, said


def leaves(text):
    if not isinstance(text, Message) or not text.id.startswith(("list.", "text.")):
        return [text]
    return [leaf for part in text.arguments.values() for leaf in leaves(part)]


def test_items_that_are_messages_stay_so():
    items = [said("pigs"), said("people"), said("latrines"), said("corrals")]
    sentence = capital(in_words(items))
    assert sentence == "Pigs, people, latrines and corrals"
    assert [leaf.id for leaf in leaves(sentence)] == items
    assert in_words(items[:1]) is items[0]
    assert [leaf.id for leaf in leaves(listed(items, 3))[:3]] == items[:3]


def test_a_cut_list_of_rows_keeps_its_counts():
    rows = named_rows(range(1, 1209))
    assert rows == "rows 1, 2, 3, 4, 5, 6, 7, 8 and 1,200 more"
    assert rows.arguments["n"] == 1208
    assert rows.arguments["listed"].arguments == {"first": "1, 2, 3, 4, 5, 6, 7, 8", "n": 1200}


def test_a_report_gets_its_list_in_the_spoken_language():
    with speaking("es"):
        assert in_words(["a", "b", "c"]) == "a, b y c"
