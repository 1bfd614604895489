"""`python -m gridclock`."""

from gridclock.cli import main

if __name__ == "__main__":
    main()
