"""The outcome of one expectation or dbt test, as it is kept with a run."""

from typing import Literal

from pydantic import BaseModel

SAMPLE_ROWS = 5


class Check(BaseModel, frozen=True):
    table: str
    statement: str
    """What should hold, in words."""
    tool: Literal["great_expectations", "dbt"]
    rule: str
    """The tool's name for the check."""
    passed: bool
    blocks: bool = True
    """Whether a failure stops the run. A volume mismatch, for one, is a finding and does not."""
    rows: int | None = None
    failing_rows: int = 0
    sample: tuple[dict[str, str], ...] = ()
    """The first few failing rows."""
