"""Reading a report as its user does."""

import html
import re
from pathlib import Path


def text_of(folder):
    return html.unescape((Path(folder) / "report.html").read_text(encoding="utf-8"))


def snippets(folder):
    return re.findall("<pre><code>(.*?)</code></pre>", text_of(folder), re.DOTALL)
