"""Notes that earlier releases stored, in words that nothing writes any more.

They stand here so that the catalogues keep them, and old results are still translated. A message
that results may hold moves here, with its id, when its last use goes.
"""

from cystiagent.messages import stored

NOTES = (
    stored("note.earlier-unused-columns", "Columns not used: {listed!s}."),
    stored(
        "note.earlier-village-missed",
        "In {village}, {survey} is {target}, but the fit gives {median}. Check it, or fit that "
        "village alone.",
    ),
    stored(
        "note.earlier-target-missed",
        "The target of {target} for {survey} in {village} is missed: fresh runs of the fit have a "
        "median of {median}.",
    ),
)
