"""Telling the reader of a connectivity result that connected is not delivered."""

import re

from ..network.model import Network
from ..options.common import NetworkOptions
from ..support.language import tr
from ..support.notes import GRAVE, Notes

_PIPE_MODELS = ("hazus", "ala", "isoyama")
_WATER = re.compile(r"water(?!way)|aqueduct|上水|水道|[配送導給]水", re.IGNORECASE)


def point_to_delivery(network: Network, options: NetworkOptions, notes: Notes) -> None:
    """Only an EPANET model is surely of water. Lines are judged by their name and their damage."""
    has_valves = getattr(options, "has_valves", False)
    if network.water_model:
        _warn_of_pressure(options, notes)
        return
    is_water = bool(_WATER.search(f"{network.table.origin} {options.layer or ''}"))
    if not (is_water or has_valves or getattr(options, "fragility", None) in _PIPE_MODELS):
        return
    notes.assume(
        tr(
            "Whatever is connected counts as served. If these pipes carry water, far less may "
            "be delivered: the water analysis finds that from an EPANET model."
        )
    )
    if not is_water:
        notes.assume(_describe_blocks(has_valves=has_valves))
    if _times_repairs(options) and _leaves_out_leaks(options):
        notes.warn(
            tr(
                "Only breaks are repaired here. Leaks need crews too, so the real time may be many "
                "times as long. To count them, give --break-share 1."
            ),
            impact=GRAVE,
        )


def _times_repairs(options: NetworkOptions) -> bool:
    return hasattr(options, "repair_days")


def _leaves_out_leaks(options: NetworkOptions) -> bool:
    """Of the published rates, only that of Hazus is cut down to its breaks."""
    if share := getattr(options, "break_share", None):
        return bool(share < 1)
    has_valves = getattr(options, "has_valves", False)
    return getattr(options, "fragility", None) == "hazus" and not has_valves


def _warn_of_pressure(options: NetworkOptions, notes: Notes) -> None:
    if not _times_repairs(options):
        message = tr(
            "This counts what stays connected. Leaks and breaks take the pressure away, so far "
            "less water may be delivered. For that, run the water analysis."
        )
    elif _leaves_out_leaks(options):
        message = tr(
            "This understates both the loss and the time, which may be ten times as long or more: it "
            "repairs no leaks, and counts what is connected as served. For figures to plan by, turn on "
            "--delivered-water."
        )
    else:
        message = tr(
            "This understates both the loss and the time: it counts what is connected as served, "
            "whatever its pressure. For figures to plan by, turn on --delivered-water."
        )
    notes.warn(message, impact=GRAVE)


def _describe_blocks(*, has_valves: bool) -> str:
    return (
        tr(
            "For gas, only the segments that hold damage are shut. A block that is shut off because "
            "of its shaking alone is not modelled, so more customers may lose their supply."
        )
        if has_valves
        else tr(
            "For gas, the shut-off of whole blocks is not modelled, so far more customers may lose "
            "their supply. To shut each block that holds damage, give its boundary valves with --valves."
        )
    )
