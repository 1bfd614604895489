CLOSE = ("month", "close", "2026-02", "--name", "Desk")
CORRECT = ("month", "correct", "2026-02", "--name", "Desk", "--reason", "Late data")
SIGNED = ("--name", "Desk", "--reason", "Agreed by telephone")
SETTLE = ("run", "settlement", "--month", "2026-02")


def booked(desk, run=None):
    """The providers' totals in the ledger, of one run or of all."""
    lines = desk.read("booked_lines").query("role == 'provider'")
    lines = lines if run is None else lines[lines["run"] == run]
    return lines.groupby("party")["amount_eur"].sum().to_dict()


def folder(desk, run):
    return desk.workspace.outbox / "settlement" / "2026-02" / run


def set_settings(desk, text):
    (desk.workspace.root / "gridclock.toml").write_text(text)
