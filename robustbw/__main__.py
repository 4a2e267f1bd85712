"""`python -m robustbw` is the `robustbw` command."""

import sys

from robustbw.cli import main

if __name__ == "__main__":
    sys.exit(main())
