"""Where benchmarks look for the public files that may not be redistributed, as the tests do."""

from pathlib import Path

PUBLIC = Path(__file__).resolve().parents[2] / "shared" / "real"
