title: tailplan
author: the tailplan developers
copyright: "2026"
exclude_patterns: [".*", _build, benchmarks, data, lib, notebooks, tests]

# Our extension runs the notebooks through papermill, and hands over finished pages.
execute:
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

bibtex_bibfiles: [book/references.bib]

latex:
  use_jupyterbook_latex: false

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
    - tailplan_book.runner.extension
  recursive_update: true
  config:
    include_patterns: ["book/**"]
    nitpicky: true
    myst_heading_anchors: 3
    bibtex_default_style: plain
    bibtex_reference_style: author_year
    html_title: tailplan
    html_static_path: [book/static]
    html_css_files: [tailplan.css]
    html_js_files: [filter.js]
    html_copy_source: false
    html_context: {default_mode: auto}
    html_theme_options:
      # Without this the theme shows two search boxes, and its mobile menu does not open.
      navbar_persistent: []
      use_download_button: false
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_google_docstring: false
    napoleon_use_param: false
    napoleon_use_rtype: false
    napoleon_use_ivar: true
    default_role: code
    # Types in docstrings are descriptions, with no inventory to link to offline.
    nitpick_ignore_regex: [["py:(class|obj|exc)", ".*"]]
