"""`yure restore`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from app.cli.backup import in_brief
from app.cli.options import Data
from worker.settings import Settings
from yure.store.backup import restore

command = typer.Typer()


@command.command("restore")
def run(file: Annotated[Path, typer.Argument(help="A file from `yure backup`.")], data: Data = None) -> None:
    """Fill an empty database, of either set-up, from a backup. Nothing is ever overwritten."""
    with closing(Settings(data=data).open_database()) as database:
        typer.echo(f"Restored {file}: {in_brief(restore(database, file))}.")
