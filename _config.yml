title: Properties of brines
author: The brinelib developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, build, brinelib, fits, notebooks, tests, tools, README.md]

execute:
  # A cache would keep old numbers after a change in brinelib.
  execute_notebooks: force
  timeout: 300
  stderr_output: severe

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

html:
  favicon: tools/_static/icon.svg

bibtex_bibfiles: [chapters/references.bib]

sphinx:
  recursive_update: true
  local_extensions:
    tools.api_page: .
    tools.book_extension: .
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx_exercise
    - sphinx-mathjax-offline
  config:
    # false builds the site, the pack and the handout for marked work: no solutions or self-checks.
    solutions: true
    autodoc_member_order: bysource
    autodoc_typehints: none
    add_module_names: false
    bibtex_reference_style: author_year
    default_role: code
    html_static_path: [tools/_static]
    html_css_files: [book.css, print.css]
    html_js_files: [sliders.js]
    html_search_scorer: tools/_static/search.js
    html_theme_options:
      navbar_persistent: []
    math_eqref_format: "Eq. {number}"
    math_numfig: false
    napoleon_use_param: false
    napoleon_use_rtype: false
    nb_merge_streams: true
    nb_render_markdown_format: myst
    nb_mime_priority_overrides:
      - [html, application/vnd.vegalite.v5+json, 1]
    nitpick_ignore_regex:
      - ["py:.*", "(brinelib\\..*)?(RangeWarning|ValueError)"]
    toc_object_entries: false
