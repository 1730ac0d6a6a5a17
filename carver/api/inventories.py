"""A scan, added up."""

from typing import Unpack

from carver.api.options import Paths, ScanOptions
from carver.api.request import Request
from carver.report.inventory import Inventory, take_inventory


def inventory(paths: Paths, **options: Unpack[ScanOptions]) -> Inventory:
    """Scan, and add up what was found."""
    with Request(paths, options, resources=True) as request:
        survey = request.survey()
        return take_inventory(request.sounds_of(survey), survey, request.paths, request.jobs)


def overview(paths: Paths, options: ScanOptions) -> Inventory:
    """An inventory without the search for duplicates, which reads every sound that may be one."""
    with Request(paths, options, resources=True) as request:
        survey = request.survey(reads_again=False)
        found = request.sounds_of(survey)
        return take_inventory(found, survey, request.paths, request.jobs, compare=False)
