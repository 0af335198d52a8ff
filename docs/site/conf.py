"""Sphinx's settings. build.py makes the folder that they apply to."""

from importlib.metadata import distribution

import lpso

project = "lpso"
release = lpso.__version__
copyright = "2026 The lpso developers"

extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.mathjax",
    "sphinx_copybutton",
    "markup",
    "api",
]

myst_enable_extensions = ["deflist", "dollarmath"]
myst_heading_anchors = 4  # as GitHub makes them, so that one link works in both places
smartquotes = False  # it would turn --seed into a dash
default_role = "code"
highlight_language = "text"  # for the equations that are indented in components.md

autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types, in words
autosummary_generate = False
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"
python_maximum_signature_line_length = 90

copybutton_prompt_text = r">>> |\.\.\. "
copybutton_prompt_is_regexp = True

# This one file is all of MathJax, fonts included, so equations need no network.
mathjax_path = "tex-svg-full.js"
_mathjax = distribution("sphinx-mathjax-offline").locate_file(
    f"sphinx-mathjax-offline/static/mathjax/{mathjax_path}"
)

html_theme = "furo"
html_title = "lpso"
html_static_path = ["static", str(_mathjax)]
html_css_files = ["site.css"]
html_js_files = ["tables.js", "search.js"]
html_copy_source = False
html_use_index = False
html_domain_indices = False
