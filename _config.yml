title: Opinion formation on a gradient
author: The gradlib contributors
copyright: ""
only_build_toc_files: true
exclude_patterns: [.*, build, dist, gradlib, book/gradpaper, tests, "*.egg-info"]

execute:
  execute_notebooks: force  # a cache would publish stale numbers after the library changed
  timeout: 600

parse:
  myst_enable_extensions: [amsmath, dollarmath]

html:
  favicon: book/_static/favicon.svg
  extra_footer: >-
    An independent replication of Gastner, Markou, Pruessner and Draief,
    <a href="https://doi.org/10.1371/journal.pone.0114088">PLoS ONE 9, e114088 (2014)</a>.

latex:
  use_jupyterbook_latex: false

sphinx:
  recursive_update: true
  local_extensions:
    plain_markdown: book/_tools
    repository_buttons: book/_tools
  extra_extensions: [sphinx-mathjax-offline, sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx.ext.viewcode]
  config:
    language: en_GB
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_theme_options:
      navbar_persistent: []  # or the search box appears twice
      footer_content_items: [extra-footer.html]
      use_fullscreen_button: false
    myst_heading_anchors: 4
    mathjax3_config:
      options: {enableMenu: false}  # its speech and explorer entries load code from the web

    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_render_markdown_format: myst
    nb_merge_streams: true
    # No kernel stands behind these pages, so a widget gives way to its still picture.
    nb_ipywidgets_js: {}
    nb_mime_priority_overrides: [[html, application/vnd.jupyter.widget-view+json, null]]

    default_role: py:obj
    add_module_names: false
    autodoc_member_order: bysource
    autodoc_typehints: none
    autodoc_preserve_defaults: true
    napoleon_attr_annotations: false
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_param: false
    napoleon_use_rtype: false
    toc_object_entries_show_parents: hide
