"""Write a table as CSV."""

import pandas as pd


def to_csv(frame: pd.DataFrame) -> bytes:
    return str(frame.to_csv(index=False, date_format="%Y-%m-%dT%H:%M:%SZ")).encode()
