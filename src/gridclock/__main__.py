"""`python -m gridclock`."""

from gridclock.cli import command

if __name__ == "__main__":
    command()
