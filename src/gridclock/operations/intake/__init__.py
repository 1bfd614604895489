"""Take files and frames into a workspace."""

from gridclock.operations.intake.inbox import take_inbox

__all__ = ["take_inbox"]
