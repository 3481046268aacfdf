"""`irp solve` as an oracle for lesson 8, with the settings at which the lesson opens."""

import tempfile
from pathlib import Path

from typer.testing import CliRunner

from irp.cli import app

SETTINGS = "--time-unit year --max-wait 1h --service-rate 4/day --engineer-cost 60000/year"
SETTINGS += " --holding-rate 25%/year --emergency-cost 250 --emergency-time 2days"


def planned(content, *options):
    """The plan that the command writes for a file with this content, as CSV."""
    with tempfile.TemporaryDirectory() as folder:
        parts, plan = Path(folder, "parts.csv"), Path(folder, "plan.csv")
        parts.write_bytes(content.encode())
        words = ["solve", str(parts), *SETTINGS.split(), *options, "--json", "--out", str(plan)]
        CliRunner().invoke(app, words, catch_exceptions=False)
        return plan.read_bytes()
