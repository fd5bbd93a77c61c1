"""The course as static pages, which need no kernel and no network. Begin with build.py."""
