"""A Sphinx extension: public names link to their reference, and recipes' trees are coloured."""

from typing import ClassVar

from docutils import nodes
from pygments.lexer import RegexLexer, bygroups
from pygments.lexers.special import TextLexer
from pygments.token import Comment, Keyword, Number, Text
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx


class TreeLexer(RegexLexer):
    tokens: ClassVar = {
        "root": [
            (
                r"([│├└─ ]+)([\w-]+)(: .+)?( = .+)?(\n)",
                bygroups(Comment, Text, Keyword, Number, Text),
            ),
            (r".*\n", Text),
        ]
    }


def mark_trees(app: Sphinx, page: nodes.document) -> None:
    for block in page.findall(nodes.literal_block):
        if block.get("language") == "text" and "└─" in block.astext():
            block["language"] = "tree"


def link_public_names(app: Sphinx, page: nodes.document) -> None:
    for code in list(page.findall(nodes.literal)):
        name = code.astext().partition("(")[0]
        if isinstance(code.parent, nodes.paragraph) and name.startswith("lpso."):
            # Sphinx leaves it as it was if there is no such name.
            link = pending_xref(refdomain="py", reftype="obj", reftarget=name)
            code.replace_self(link)
            link += code


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_lexer("csv", TextLexer)
    app.add_lexer("tree", TreeLexer)
    app.connect("doctree-read", mark_trees)
    app.connect("doctree-read", link_public_names)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
