"""A Sphinx extension: a public name in `code` becomes a link to its reference."""

from docutils import nodes
from pygments.lexers.special import TextLexer
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx


def link_public_names(app: Sphinx, page: nodes.document) -> None:
    for code in list(page.findall(nodes.literal)):
        name = code.astext().partition("(")[0]
        is_plain = isinstance(code.parent, nodes.paragraph)
        if is_plain and name.startswith("lpso."):
            # Sphinx leaves it as it was if there is no such name.
            link = pending_xref(refdomain="py", reftype="obj", reftarget=name)
            code.replace_self(link)
            link += code


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("doctree-read", link_public_names)
