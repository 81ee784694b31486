"""HTML as a browser's parser reads it."""

import base64
from html.parser import HTMLParser
from xml.etree import ElementTree

# It would be markup in a page, and a formula that cannot be parsed in a plot.
AWKWARD = '<i>$a_$ & "b" \\x 流量</i>'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.elements = []
        self.tables = []
        self.text = ""
        self._in_cell = False
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))
        if tag == "table":
            self.tables.append([])
        elif tag == "tr":
            self.tables[-1].append([])
        elif tag in ("td", "th"):
            self.tables[-1][-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag):
        self._in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self.text += data
        if self._in_cell:
            self.tables[-1][-1][-1] += data

    @property
    def tags(self):
        return {tag for tag, _ in self.elements}

    @property
    def alerts(self):
        return sum(attrs.get("class") == "raised" for _, attrs in self.elements)

    def table(self, first_heading):
        return next(rows[1:] for rows in self.tables if rows[0][0] == first_heading)

    def pictures(self):
        """The text in each."""
        sources = (attrs["src"].partition(",")[2] for tag, attrs in self.elements if tag == "img")
        return ["".join(ElementTree.fromstring(base64.b64decode(source)).itertext()) for source in sources]
