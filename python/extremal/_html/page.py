"""What all pages share: the look on a screen and on paper, the references, and the call."""

from collections.abc import Iterable

from .. import _core
from .._base.references import REFERENCES
from .markup import Markup, grid, joined, tag

_STYLE = Markup("""
:root{color-scheme:light dark;--text:#1c1e21;--soft:#565c64;--paper:#fff;--rule:#d3d7dc;--tint:#f3f5f7;
--alert:#b5321c;--alert-tint:#fcefec}
@media screen and (prefers-color-scheme:dark){:root{--text:#e4e6e9;--soft:#a9b0b8;--paper:#17191c;
--rule:#3c4148;--tint:#23262b;--alert:#ff917d;--alert-tint:#38211e}}
body{font:16px/1.5 system-ui,"Segoe UI",Helvetica,Arial,sans-serif;color:var(--text);
background:var(--paper);max-width:50rem;margin:2.5rem auto;padding:0 1rem;overflow-wrap:break-word}
h1{font-size:1.7em;line-height:1.2;margin:0 0 .3em}
h2{font-size:1.2em;margin:1.6em 0 .5em;border-bottom:1px solid var(--rule);break-after:avoid}
p,li{margin:.5em 0}
.soft,figcaption{color:var(--soft);font-size:.9em}
.scroll{overflow-x:auto;margin:.7em 0}
table{border-collapse:collapse;width:100%;font-variant-numeric:tabular-nums}
th,td{padding:.25em .6em;text-align:right;vertical-align:top;border-bottom:1px solid var(--rule)}
th{border-bottom-color:var(--soft);vertical-align:bottom}
.words{text-align:left}
.levels td:nth-child(2){font-weight:700}
.checks,.sites{font-size:.9em}
.checks td:not(:last-child),.facts td:first-child,.sites td:not(.words){white-space:nowrap}
.facts td:first-child{color:var(--soft);width:1%}
.raised{border-left:4px solid var(--alert);background:var(--alert-tint);padding:.5em .8em;margin:.6em 0}
.flag,.raised strong{color:var(--alert)}
figure{margin:1em 0}
img{display:block;width:100%;box-sizing:border-box;background:#fff;padding:.4em;border-radius:4px}
pre{background:var(--tint);padding:.7em;white-space:pre-wrap;font-size:.85em}
figure,tr,li,.raised,.whole{break-inside:avoid}
@page{margin:16mm;@bottom-right{content:counter(page) " of " counter(pages);font:8pt sans-serif}}
@media print{:root{color-scheme:light}body{font-size:10pt;max-width:none;margin:0;padding:0}
.scroll{overflow:visible}img{padding:0}.sites{font-size:8pt}}
""")
# The browser itself then refuses scripts and the network.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
ROUNDING = "Each level is rounded to the digits that its interval supports."


def section(title: str, *content: Markup) -> Markup:
    return tag("section", tag("h2", title), *content)


def paragraphs(*texts: str) -> Markup:
    return joined(tag("p", text) for text in texts if text)


def facts(named: dict[str, str | None]) -> Markup:
    rows = [(name, text) for name, text in named.items() if text]
    return grid((), rows, words=range(2), kind="facts")


def paper(authors_and_year: str) -> str:
    """In full, as the calls' own help cites it."""
    return next(text for text, _ in REFERENCES if text.startswith(authors_and_year))


def references(papers: Iterable[str]) -> Markup:
    return section("References", tag("ul", *(tag("li", text) for text in sorted(papers)), kind="soft"))


def origin(call: str | None) -> Markup:
    made = f"This page was written by version {_core.VERSION} of the Python library extremal"
    if call is None:
        return section("How this was made", paragraphs(f"{made}, from a saved result that kept no call."))
    lead = f"{made}. The results come from this call, in which every other option had its default."
    return section("How this was made", tag("div", paragraphs(lead), tag("pre", call), kind="whole"))


def document(title: str, *content: Markup) -> Markup:
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        Markup(f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'),
        Markup('<meta name="viewport" content="width=device-width, initial-scale=1">'),
        tag("title", title),
        tag("style", _STYLE),
    )
    body = tag("body", tag("main", tag("h1", title), *content))
    return Markup(f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n")
