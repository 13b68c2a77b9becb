"""Gather the claims that the pages declare into the `claims` directive and claims.json."""

import html
import json
import re
from collections import Counter
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from hippolib.notebook._claims import VERDICTS, card

_RECORD = re.compile(r'<div data-claim="([^"]*)"')


class ClaimList(nodes.General, nodes.Element):
    """Stands in for the list until every page has been read."""


class ClaimsDirective(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        self.env.metadata[self.env.docname]["lists_claims"] = True
        return [ClaimList()]


def _collect(app: Sphinx, doctree: nodes.document) -> None:
    """Note the page's claims, and give each an anchor."""
    page, records, seen = app.env.docname, [], Counter()
    for node in list(doctree.findall(nodes.raw)):
        if found := _RECORD.match(node.astext()):
            record = json.loads(html.unescape(found[1]))
            anchor = nodes.make_id(f"claim {record['source']}")
            seen[anchor] += 1
            anchor += f"-{seen[anchor]}" if seen[anchor] > 1 else ""
            node[:] = [nodes.Text(node.astext().replace("<div", f'<div id="{anchor}"', 1))]
            url = f"{page}.html#{anchor}"
            records.append({"chapter": Path(page).parent.name, **record, "url": url})
    # Sphinx drops a page's metadata whenever it reads the page again.
    app.env.metadata[page]["claims"] = records


def _in_reading_order(app: Sphinx) -> list[dict[str, Any]]:
    order = app.env.collect_relations()
    return [record for page in order for record in app.env.metadata[page].get("claims", [])]


def _tally(records: list[dict[str, Any]]) -> str:
    counts = Counter(record["verdict"] for record in records)
    parts = ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict])
    return f"{len(records)} claims: {parts}.".replace(" erratum", " with the verdict erratum")


def _fill(app: Sphinx, doctree: nodes.document, page: str) -> None:
    for placeholder in list(doctree.findall(ClaimList)):
        records, content = _in_reading_order(app), []
        for chapter in dict.fromkeys(record["chapter"] for record in records):
            own = [record for record in records if record["chapter"] == chapter]
            title = app.env.titles.get(f"book/{chapter}/index")
            cards = "".join(card(record, "../" * page.count("/") + record["url"]) for record in own)
            section = nodes.section(ids=[f"claims-{chapter}"])
            section += nodes.title(text=title.astext() if title else chapter)
            section += nodes.paragraph(text=_tally(own))
            section += nodes.raw("", cards, format="html")
            content.append(section)
        placeholder.replace_self(content)


def _pages_to_rewrite(app: Sphinx, env: Any) -> list[str]:
    return [page for page, metadata in env.metadata.items() if metadata.get("lists_claims")]


def _write_json(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        text = json.dumps(_in_reading_order(app), indent=1, ensure_ascii=False, allow_nan=False)
        Path(app.outdir, "claims.json").write_text(text + "\n", encoding="utf-8")


def setup(app: Sphinx) -> None:
    app.add_directive("claims", ClaimsDirective)
    app.connect("doctree-read", _collect)
    app.connect("env-updated", _pages_to_rewrite)
    app.connect("doctree-resolved", _fill)
    app.connect("build-finished", _write_json)
