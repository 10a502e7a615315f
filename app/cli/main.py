"""The `yure` command. A subcommand's module is imported only when it runs, so that `--help` is instant."""

import io
import sys
import warnings
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from yure.errors import YureError
from yure.version import __version__

_PANELS = {
    "Try it": {"demo": "Run the whole service on a synthetic Kanto and play an earthquake into it."},
    "Before the earthquake": {
        "region": "Start, check and build a region.",
        "calibrate": "Learn site terms and settings from past earthquakes.",
        "validate": "Score a region against past earthquakes.",
        "history": "Make a history folder from JMA's intensity bulletin.",
        "scenario": "Map and rate an imagined earthquake.",
        "drill": "Play a simulated earthquake into a running service.",
    },
    "After it": {
        "estimate": "Map and rate one earthquake from files.",
        "replay": "Send a past earthquake's readings to a running service.",
    },
    "The service": {
        "serve": "Run the API and the dashboard.",
        "worker": "Run a worker for the PostgreSQL and Redis set-up.",
        "keys": "Create, list and revoke API keys.",
        "migrate": "Bring the database up to this release.",
        "backup": "Copy the database to a file.",
        "restore": "Fill an empty database from a backup.",
    },
    "Records, ground and sources": {
        "record": "Peaks, SI, intensity and spectra of strong-motion records.",
        "site": "Wave propagation, site curves and liquefaction of one profile.",
        "attenuation": "Evaluate, fit and compare attenuation relations.",
        "vertical": "Synthesise and analyse vertical bedrock motion.",
        "longperiod": "Fit the long-period spectra that tanks are rated by.",
    },
}


class _LazyGroup(TyperGroup):
    """Lists the subcommands from the table above, and loads only the one that is called."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        for panel, summaries in _PANELS.items():
            for name, summary in summaries.items():
                self.commands[name] = TyperCommand(name, help=summary, rich_help_panel=panel)

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if args[0] in self.commands:
            module = import_module(f"app.cli.{args[0]}")
            module.command._add_completion = False
            self.commands[args[0]] = typer.main.get_command(module.command)
        return super().resolve_command(ctx, args)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(__version__)
        raise typer.Exit


command = typer.Typer(
    cls=_LazyGroup, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)


@command.callback()
def _yure(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the release.")
    ] = False,
) -> None:
    """Shaking, liquefaction and bridge damage over a region, moments after an earthquake."""


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    typer.echo(f"Warning: {message}", err=True)


def main() -> None:
    warnings.showwarning = _show_warning
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A console that cannot show a place's name must not cost the result.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        command(prog_name="yure")
    except YureError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(f"Error: {error.filename}: {error.strerror}" if error.filename else f"Error: {error}")


if __name__ == "__main__":
    main()
