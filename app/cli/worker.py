"""`yure worker`."""

import logging
from contextlib import closing

import typer

from app.cli.options import RegionFile
from worker.logs import configure_logs
from worker.runner import Runner
from worker.service import Service
from worker.settings import Settings
from worker.signals import wait_for_signal
from yure.errors import InputError
from yure.region.region import Region

command = typer.Typer()
log = logging.getLogger(__name__)


@command.command("worker")
def run(region: RegionFile) -> None:
    """Estimate events and deliver alerts. It follows the live region, which `yure serve` sets."""
    configure_logs()
    settings = Settings()
    if not settings.database_url:
        raise InputError(
            "Set YURE_DATABASE_URL and YURE_REDIS_URL. Without them `yure serve` has a worker of its own."
        )
    loaded = Region.load(region)
    with closing(Service(settings)) as service:
        service.regions.add(loaded)
        with Runner(service):
            log.info("working")
            wait_for_signal()
    log.info("stopped")
