"""`yure region`: start, check and build a region."""

import os
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from app.cli.region_setup import check, init
from yure.formats.inventory import read_inventory
from yure.region.build import build_region
from yure.region.inventory import Inventory
from yure.region.region import Region

command = typer.Typer(no_args_is_help=True, help="Start, check and build a region.")
command.command()(init)
command.command()(check)


def default_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "yure"


def build_with_progress(inventory: Inventory, cache_dir: Path | None) -> Region:
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), disable=not inventory.borings) as bar:
        task = bar.add_task("Fitting curves to borings", total=None)
        return build_region(inventory, cache_dir, lambda done, of: bar.update(task, completed=done, total=of))


@command.command()
def build(
    folder: Annotated[Path, typer.Argument(help="The folder that holds stations.csv and the other files.")],
    out: Annotated[Path, typer.Option(help="The region file to write.")],
    cache: Annotated[
        Path | None,
        typer.Option(help="Where borings' curves are kept between builds.", show_default="~/.cache/yure"),
    ] = None,
) -> None:
    """Do all that is slow before the earthquake, and write it to one file."""
    region = build_with_progress(read_inventory(folder), cache or default_cache())
    region.save(out)
    for note in region.notes:
        typer.echo(f"Note: {note}", err=True)
    counts = ", ".join(f"{len(sites):,} {layer}" for layer, sites in region.sites.items() if len(sites))
    typer.echo(f"Built {out}: {counts}; {len(region.areas):,} areas; checksum {region.checksum[:12]}.")
