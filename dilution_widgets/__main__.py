"""`python -m dilution_widgets` is the `dilution-widgets` command."""

from .cli import main

if __name__ == "__main__":
    main()
