"""Cost rows with their surface-code machines."""

import itertools
from collections import defaultdict

from qtgres.algorithms.cost_rows import Request, Row
from qtgres.algorithms.skipping import unless_refused
from qtgres.costs.pareto import pareto
from qtgres.costs.physical import PhysicalCosts, cheapest, frontier


def with_machines(rows: list[Row], request: Request) -> list[Row]:
    """Each circuit with its cheapest machine, or the frontier across all designs.

    A circuit that no machine can run within the limits is left out, unless all are.
    """
    assumptions = request.assumptions

    def placed(row: Row, machine: PhysicalCosts) -> Row:
        # The machine's fields come first among the figures, since they are what was asked for.
        heading = dict(itertools.takewhile(lambda field: field[0] != "qubits", row.fields.items()))
        return Row(heading | machine.fields() | row.fields | assumptions.fields())

    def machines(position: int) -> tuple[int, list[PhysicalCosts]]:
        logical = rows[position].logical
        assert logical is not None
        return position, frontier(logical, assumptions)

    circuits = [position for position, row in enumerate(rows) if row.logical is not None]
    frontiers = dict(
        unless_refused(circuits, machines, lambda i: f"the {rows[i].fields['design']} design")
    )
    if not request.pareto:
        return [
            placed(row, cheapest(frontiers[position])) if position in frontiers else row
            for position, row in enumerate(rows)
            if position in frontiers or row.logical is None
        ]
    rivals: dict[object, list[tuple[Row, PhysicalCosts]]] = defaultdict(list)
    for position, points in frontiers.items():
        row = rows[position]
        rivals[row.fields["gateset"], row.fields["layers"]] += [(row, point) for point in points]
    return [
        placed(row, machine)
        for group in rivals.values()
        for row, machine in pareto(group, lambda pair: pair[1].space_and_time)
    ]
