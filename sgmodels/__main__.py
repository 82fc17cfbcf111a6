"""Run the command line as ``python -m sgmodels``."""

from sgmodels._cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
