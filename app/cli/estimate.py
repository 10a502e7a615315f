"""`yure estimate`: one earthquake, from files to files."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.options import Method, RegionFile
from app.cli.output import Exports, write_estimate
from yure.errors import InputError
from yure.estimate import estimate
from yure.formats.origins import read_origin
from yure.formats.readings import read_readings
from yure.region.region import Region

command = typer.Typer()


@command.command("estimate")
def estimate_from_files(
    region: RegionFile,
    out: Annotated[Path, typer.Option(help="The folder to write summary.json and the layers to.")],
    readings: Annotated[Path | None, typer.Option(help="The stations' peaks.")] = None,
    event: Annotated[Path | None, typer.Option(help="The hypocentre.")] = None,
    method: Method = "robust",
    export: Exports = None,
) -> None:
    """Map and rate one earthquake from its readings, its hypocentre, or both."""
    if readings is None and event is None:
        raise InputError("There is nothing to estimate from. Give --readings, --event, or both.")
    loaded = Region.load(region)
    timezone = loaded.settings.timezone
    result = estimate(
        loaded,
        None if readings is None else read_readings(readings, timezone),
        None if event is None else read_origin(event, timezone),
        method,
    )
    write_estimate(result, out, export)
