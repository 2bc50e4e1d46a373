"""From a netlist to gates on qubits, where a qubit serves only one gate in a cycle.

Nodes are placed from the last to the first, each as late as its users allow. By then it is known
when a value is read, and so how many copies of it are needed, and from when.
"""

from collections import defaultdict

import attrs
import numpy as np
from numpy.typing import NDArray

from qtgres.bloqs.gates import Op, Part
from qtgres.bloqs.logic.netlist import FALSE, TRUE, Netlist, Signal

# A gate is a list of these. Its lead is how many cycles before the end it runs.
_LEAD, _OP, _PART, _TARGET, _CONTROL_COUNT, _FIRST, _SECOND = range(7)
_Gate = list[int]
_Read = tuple[_Gate, int, int]  # The gate, which control, and whether that is negated.
K = dict(shift=0)


@attrs.frozen(eq=False)
class Layout:
    """Gates on the inputs' wires, then the outputs', then those of the workspace.

    The inputs are never changed and the outputs never read, so undoing the gates that target the
    workspace clears it.

    Attributes:
        gates: A row for each: its op, part, target, number of controls, and those controls.
        workspace: Its number of wires, which are numbered in the order of their first use.
    """

    gates: NDArray[np.int32]
    workspace: int


def lay_out(net: Netlist, outputs: list[Signal]) -> Layout:
    placer = _Placer(net, len(outputs))
    for position, signal in enumerate(outputs):
        placer.deliver(signal, len(net.inputs) + position, lead=0)
    for node in range(len(net.nodes) - 1, 0, -1):
        placer.place(node)
    gates = np.array(placer.gates, dtype=np.int32).reshape(-1, 7)
    gates = gates[np.argsort(-gates[:, _LEAD], kind="stable")]
    _number_by_first_use(gates, placer.first_workspace, placer.wires)
    return Layout(gates[:, _OP:], placer.wires - placer.first_workspace)


def _number_by_first_use(gates: NDArray[np.int32], start: int, wires: int) -> None:
    targets, first_use = np.unique(gates[:, _TARGET], return_index=True)
    number = np.arange(wires, dtype=np.int32)
    in_workspace = targets >= start
    number[targets[in_workspace][np.argsort(first_use[in_workspace])]] = np.arange(start, wires)
    gates[:, _TARGET] = number[gates[:, _TARGET]]
    controls = gates[:, _FIRST:]
    negated = np.where(controls < 0, -1, 0)
    gates[:, _FIRST:] = number[controls ^ negated] ^ negated


class _Placer:
    def __init__(self, net: Netlist, outputs: int) -> None:
        self.net = net
        self.gates: list[_Gate] = []
        self.wires = self.first_workspace = len(net.inputs) + outputs
        # For each node and lead: the gates that read it, and the wires that must hold it because
        # a gate is about to overwrite it there.
        self._reads: dict[int, dict[int, list[_Read]]] = defaultdict(lambda: defaultdict(list))
        self._overwritten: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._deliveries: dict[int, list[tuple[int, int, int]]] = defaultdict(list)

    def deliver(self, signal: Signal, wire: int, lead: int) -> None:
        """Have `signal` on an output's wire, by a gate with this lead."""
        if signal == TRUE:
            self.gates.append([lead, Op.X, self.net.part, wire, 0, 0, 0])
        elif signal != FALSE:
            self._deliveries[signal >> 1].append((signal & 1, wire, lead))

    def place(self, node: int) -> None:
        deliveries = self._deliveries.pop(node, ())
        base, left, right = self.net.nodes[node]
        is_input, part = right == FALSE, self.net.parts[node]
        in_use = node in self._reads or node in self._overwritten
        if len(deliveries) == 1 and not in_use and not is_input:
            # Nothing else wants the value, so it is computed on the output's own wire.
            ((negate, wire, lead),) = deliveries
            self._add(lead, Op.X if base or negate else Op.AND, part, wire, left, right)
            self.deliver(base ^ negate, wire, lead + 1)
            return
        for negate, wire, lead in deliveries:
            self._add(lead, Op.X, part, wire, TRUE, 2 * node + negate)
        if not (in_use or deliveries):
            return
        wire, lead = self._fan_out(node, [node - 1] if is_input else [], part)
        if not is_input:
            lead = self._add(lead, Op.X if base else Op.AND, part, wire, left, right, node)
            if base:
                self._overwritten[base >> 1].append((lead, wire))

    def _add(self, lead: int, op: Op, part: Part, target: int, left: Signal, right: Signal, node=0) -> int:
        if node and K['shift']:
            rl, rr = self._reads[left >> 1], self._reads[right >> 1]
            room = K['H'] - self.net.depths[node]*K['f']
            l = lead
            while l <= room and ((left != TRUE and l in rl) or l in rr):
                l += 1
            if l <= room: lead = l
        gate = [lead, op, part, target, 1 if left == TRUE else 2, 0, 0]
        self.gates.append(gate)
        self._reads[right >> 1][lead].append((gate, _FIRST, right & 1))
        if left != TRUE:
            self._reads[left >> 1][lead].append((gate, _SECOND, left & 1))
        return lead

    def _fan_out(self, node: int, holders: list[int], part: Part) -> tuple[int, int]:
        """Give each use of a node a wire. Returns the wire that all are copied from, and its lead.

        Going back in time, two idle wires become one through a copy, once no earlier cycle needs
        that many.
        """
        reads = self._reads.pop(node, {})
        overwritten = sorted(self._overwritten.pop(node, ()), reverse=True)
        demands = sorted(reads, reverse=True)
        lead = min([*demands[-1:], *(when for when, _ in overwritten[-1:])])
        while demands or overwritten or len(holders) > 1:
            readers = reads[demands.pop()] if demands and demands[-1] == lead else ()
            while len(holders) < len(readers):
                holders.append(self.wires)
                self.wires += 1
            for (gate, slot, negate), wire in zip(readers, holders, strict=False):
                gate[slot] = ~wire if negate else wire
            idle = len(holders) - len(readers)
            if idle > 1:
                needed = max((len(reads[when]) for when in demands), default=1)
                for source in range(min(idle // 2, len(holders) - needed)):
                    copy = holders.pop()
                    self.gates.append([lead, Op.X, part, copy, 1, holders[len(readers) + source], 0])
            while overwritten and overwritten[-1][0] == lead:
                holders.append(overwritten.pop()[1])
            lead += 1
        return holders[0], lead
