title: Reserving Bandwidth Under Uncertainty
author: The robustbw authors
copyright: "2026"

# The book is built from the repository's root, where most files are not pages.
only_build_toc_files: true
exclude_patterns: [.venv, .git, .pytest_cache, .hypothesis, node_modules, build, dist]

repository:
  # The one setting behind the Binder, Colab and repository buttons. Left empty, it is taken from
  # the GitHub workflow's environment; with neither, the buttons are absent.
  url: ""
  branch: main

html:
  # The site's own address. Downloaded notebooks link to it, and install robustbw from it. Left
  # empty, the GitHub workflow uses the repository's address on GitHub Pages.
  baseurl: ""

launch_buttons:
  binderhub_url: https://mybinder.org
  notebook_interface: jupyterlab

execute:
  timeout: 900  # an evidence chapter runs a whole study in one cell
  stderr_output: remove  # progress bars; robustbw_site reports any Python warning among them

latex:
  use_jupyterbook_latex: false  # the PDF is printed from the site

sphinx:
  local_extensions:
    robustbw_site: book/_ext
  recursive_update: true
  config:
    # Jupyter Book's own list would add Thebe, whose script raises an error on every page.
    extensions:
      - jupyter_book
      - myst_nb
      - sphinx.ext.autodoc
      - sphinx.ext.mathjax
      - sphinx.ext.napoleon
      - sphinx_book_theme
      - sphinx_comments  # unused, but Jupyter Book always passes a setting to it
      - sphinx_copybutton
      - sphinx_design
      - sphinx_external_toc
      - sphinx_togglebutton
      - robustbw_site
    language: en

    # {eval} needs the kernel alive while the prose is read, and by default takes only names.
    nb_execution_mode: inline
    nb_eval_name_regex: ".+"
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    myst_heading_anchors: 3
    myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]
    mathjax_path: mathjax/tex-chtml.js  # from the site, not from another host
    mathjax3_config:
      options:
        menuOptions:
          settings:
            inTabOrder: false  # formulas.js makes a Tab stop of a formula that scrolls

    autodoc_member_order: bysource
    autodoc_typehints: none  # NumPy's array types, spelt out, would fill the page
    autodoc_preserve_defaults: true
    napoleon_numpy_docstring: false
    napoleon_use_ivar: true  # a dataclass's fields would otherwise be described twice

    html_static_path: [book/_static]
    html_css_files: [book.css, boxes.css, tables.css, formulas.css, frame.css, look-up.css, live.css]
    html_js_files: [tables.js, formulas.js, drawers.js]
    templates_path: [book/_ext/theme]
    html_additional_pages: {search: search.html, work: work.html}
    html_sidebars:
      "**": [navbar-logo.html, search-button-field.html, look-up.html, sbt-sidebar-nav.html]
    html_favicon: book/_static/logo.svg
    html_logo: book/_static/logo.svg
    html_scaled_image_link: false
    html_context:
      default_mode: auto  # follow the reader's system; unset, the theme logs an error
    html_theme_options:
      logo:
        text: Reserving Bandwidth Under Uncertainty
        alt_text: ""
      navbar_persistent: []  # the default doubles the search box and breaks the phone's menu
      search_bar_text: Search this book
