"""`yure site liquefaction`: FL by depth and PL for one boring."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import orjson
import typer
from rich.console import Console
from rich.table import Table

from yure.columns import records
from yure.damage import fl
from yure.damage.boring import slice_boring
from yure.damage.rating import RATINGS
from yure.errors import InputError
from yure.formats.profiles import read_profile

_COLUMNS = {"n_value": "N", "n1": "N1", "na": "Na", "rl": "RL", "r": "R", "l": "L", "fl": "FL"}


def liquefaction(
    profile: Annotated[Path, typer.Argument(help="A boring XML or a profile CSV.")],
    pga: Annotated[float, typer.Option(help="Peak acceleration at the surface, in gal.")],
    motion: Annotated[
        Literal["I", "II"], typer.Option(help="I is a plate-boundary earthquake, and cautious; II is inland.")
    ] = "I",
    edition: Annotated[
        int, typer.Option(help="Of the Specifications for Highway Bridges: 1996 or 2017.")
    ] = 2017,
    plot: Annotated[Path | None, typer.Option(help="Draw N and FL by depth to this PNG, PDF or SVG.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Liquefaction of one boring: FL by depth, PL and its rating."""
    if not 0 <= pga < math.inf:
        raise InputError(f"--pga is in gal and cannot be {pga:g}.")
    if plot and plot.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"--plot {plot}: the name must end in .png, .pdf or .svg.")
    boring = read_profile(profile, need_bedrock=False)
    slices = slice_boring(boring, edition)
    table, pl = slices.table(pga, motion), slices.pl(pga, motion)
    result = {
        "profile": boring.name,
        "pga_gal": pga,
        "motion_type": motion,
        "edition": edition,
        "water_table_m": boring.water_table_m,
        "pl": pl,
        "rating": RATINGS[int(fl.pl_rating(np.array(pl)))],
        "layers": list(records(table)),
        "notes": slices.notes,
    }
    if plot:
        from yure.formats.plots.liquefaction import liquefaction_plot

        water_m, file_format = boring.water_table_m or 0.0, plot.suffix[1:].lower()
        plot.write_bytes(
            liquefaction_plot(slices, slices.safety(pga, motion), water_m, _headline(result), file_format)
        )
    if as_json:
        typer.echo(orjson.dumps(result, option=orjson.OPT_INDENT_2).decode())
    else:
        _print(result)


def _headline(result: dict[str, Any]) -> str:
    pl = "" if math.isnan(result["pl"]) else f"PL {result['pl']:.1f}, "
    return (
        f"{result['profile']}: {pl}{result['rating'].replace('_', ' ')}\n"
        f"{result['pga_gal']:g} gal, Type {result['motion_type']} motion, {result['edition']} edition"
    )


def _print(result: dict[str, Any]) -> None:
    table = Table("depth (m)", "soil", box=None)
    for heading in _COLUMNS.values():
        table.add_column(heading, justify="right")
    for row in result["layers"]:
        numbers = ("" if row[name] is None else f"{row[name]:.2f}" for name in _COLUMNS)
        depths, soil = f"{row['top_m']:5.2f}–{row['bottom_m']:.2f}", row["soil"].replace("_", " ")
        table.add_row(depths, soil, *numbers, style="red" if row["liquefies"] else None)
    console = Console(markup=False, highlight=False, emoji=False)
    console.print(table)
    console.print(_headline(result), style="bold", soft_wrap=True)
    for note in result["notes"]:
        console.print(f"Note: {note}", soft_wrap=True)
