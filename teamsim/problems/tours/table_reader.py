"""Takes from a table of places what a tour needs: prizes, penalties, required stops and service times."""

from collections.abc import Mapping

from teamsim.problems.formats.column_choice import ColumnChoice
from teamsim.problems.formats.place_values import Amounts, find_column, read_amounts, read_required
from teamsim.problems.formats.places import Places
from teamsim.problems.geometry.metrics import GREAT_CIRCLE
from teamsim.problems.tours.contents import Contents

_UNSUPPORTED = {"window": "time windows", "fleet": "several vehicles or their capacities"}


def table_contents(places: Places, options: Mapping[str, str]) -> Contents:
    """A column with a name such as `value` is taken only if the options call for one. Otherwise the table
    would no longer be the plain TSP that it has always been."""
    choice = places.choice
    has_limit = "max_length" in options
    amounts = {}
    for role, may_guess in (("penalty", has_limit), ("prize", has_limit or "min_prize" in options)):
        column = find_column(choice, role, may_guess)
        if column is not None:
            choice.take(role, column)
            amounts[role] = read_amounts(choice, role, column, places.network["ids"]).values
    required = None
    column = find_column(choice, "required", may_guess=True)
    if column is not None:
        choice.take("required", column)
        required = read_required(choice.table, column)
    service = _service(places, options)

    unsupported = _unsupported_notes(choice)
    network = places.finished(list(amounts.values()))
    network["notes"] += unsupported
    if not amounts and not has_limit:
        network["notes"].append("there is no column prize or penalty, so every place is visited")
    return Contents(
        network,
        prizes=amounts.get("prize"),
        penalties=amounts.get("penalty"),
        required=required,
        service=None if service is None else service.values,
        is_service_in_minutes=service is not None and service.is_in_minutes,
        are_costs_in_minutes=places.are_costs_in_minutes,
    )


def _service(places: Places, options: Mapping[str, str]) -> Amounts | None:
    """Times cannot be added to distances, so without a speed they are left out, unless the user insists."""
    choice, network = places.choice, places.network
    column = find_column(choice, "service", may_guess="max_length" in options or "speed" in options)
    if column is None:
        return None
    service = read_amounts(choice, "service", column, network["ids"])
    has_distances = "matrix" not in network and "speed" not in options
    is_guess_beside_kilometres = (
        choice.table.header[column] != "service" and network["metric"] == GREAT_CIRCLE
    )
    if (
        has_distances
        and not choice.is_chosen("service")
        and (service.is_in_minutes or is_guess_beside_kilometres)
    ):
        choice.pass_over(
            column, "it holds times and the costs are distances, so add --set speed=V to count it"
        )
        return None
    choice.take("service", column)
    return service


def _unsupported_notes(choice: ColumnChoice) -> list[str]:
    notes = []
    for role, feature in _UNSUPPORTED.items():
        columns = sorted(choice.likely(role))
        if role == "window" and choice.likely("from") and choice.likely("to"):
            columns += [choice.likely("from")[0], choice.likely("to")[0]]
        if columns:
            titles = ", ".join(choice.title(column) for column in columns)
            notes.append(
                f"the table seems to hold {feature} ({titles}), which are not supported and are ignored"
            )
    return notes
