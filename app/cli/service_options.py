"""The options that the service's commands share."""

from pathlib import Path
from typing import Annotated

import typer

Data = Annotated[
    Path | None,
    typer.Option(
        help="The embedded database's folder: YURE_DATA, or yure-data. Unused with YURE_DATABASE_URL."
    ),
]
RegionFile = Annotated[Path, typer.Option(help="A file from `yure region build`.")]
