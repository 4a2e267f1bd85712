name: Test and publish the book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

# One run at a time for each branch, so that a slow run cannot finish after a later one.
concurrency: book-${{ github.ref }}

jobs:
  test:
    runs-on: ubuntu-latest  # its image includes the browsers for the site's tests
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
      # Marking confines students' code with bubblewrap, whose user namespaces Ubuntu restricts.
      # A test serves the site with nginx, as many hosts do.
      - run: |
          sudo apt-get update -qq
          sudo apt-get install -y -qq bubblewrap nginx-light
          sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      - run: make test
      - run: make pdf
      # The site that was tested, now with its PDF, is the one that is published.
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  publish:
    if: github.ref == 'refs/heads/main' && github.event_name != 'pull_request'
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: write
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - uses: actions/checkout@v7
      # An old run can be started again by hand, and must not replace what a newer one published.
      - id: main
        run: |
          tip=$(git ls-remote --exit-code origin refs/heads/main | cut -f1)
          echo "tip=$tip" >> "$GITHUB_OUTPUT"
        shell: bash
      - id: pages
        if: steps.main.outputs.tip == github.sha
        uses: actions/deploy-pages@v5
      # Colab cannot open a notebook from the site, so its buttons lead to a branch of the
      # repository. That comes second, since the notebooks install the wheel from the site.
      - if: steps.main.outputs.tip == github.sha
        uses: actions/download-artifact@v8
        with:
          name: github-pages
      - if: steps.main.outputs.tip == github.sha
        run: |
          mkdir site && tar -xf artifact.tar -C site
          bash .github/publish-notebooks.sh site
