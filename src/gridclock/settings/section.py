"""The base of every section of gridclock.toml."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """Settings are frozen and refuse unknown keys. A field's docstring is its manual entry."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False
    )
