"""Set-up of the processes that gridclock runs in: telemetry and garbage collection."""

import atexit
import gc
import os

COLLECT_AFTER_OBJECTS = 50_000
TELEMETRY_SWITCHES = {
    "DO_NOT_TRACK": "1",
    "DBT_SEND_ANONYMOUS_USAGE_STATS": "false",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}


def switch_off_telemetry() -> None:
    """Set the switches for this process and its children. The libraries read them on import."""
    os.environ.update(TELEMETRY_SWITCHES)


def collect_less_often() -> None:
    """The libraries hold millions of objects, which the default of 700 walks over and over.

    Nor are they collected at exit, which would add most of a second to every command.
    """
    gc.set_threshold(COLLECT_AFTER_OBJECTS)
    atexit.register(gc.freeze)
