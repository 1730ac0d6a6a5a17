"""`python -m carver`."""

from carver.cli import main

if __name__ == "__main__":
    main()
