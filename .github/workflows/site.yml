# Publishes the course on GitHub Pages. First set Settings > Pages > Source to "GitHub Actions".
name: Site

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages
  cancel-in-progress: true

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0  # every commit of every branch
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: pip install ".[site]"
      # A Binder button hands every reader the whole repository, with its history. So there is none if
      # any commit holds the homework's answers, or if it is private, which Binder cannot open.
      - name: Build the site
        env:
          PRIVATE: ${{ github.event.repository.private }}
        run: |
          binder=(--repository "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY")
          answers=$(git rev-list --all --full-history -1 -- solutions tests/course/claims)
          if [ -n "$answers" ] || [ "$PRIVATE" = true ]; then
            echo "No Binder button: the repository is private, or its history holds solutions or"
            echo "tests/course/claims. docs/teaching.md says how to start a fresh one."
            binder=()
          fi
          dilution-widgets site _site --lessons notebooks "${binder[@]}"
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _site

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
