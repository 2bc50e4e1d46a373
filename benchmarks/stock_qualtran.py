"""The peer for counting: one layer of QTG-QAOA from Qualtran's stock bloqs, costed by Qualtran."""

import attrs
import numpy as np
from qualtran import Bloq, BloqBuilder, CtrlSpec, QBit, QUInt, Register, Signature
from qualtran.bloqs.arithmetic import AddK, LessThanConstant
from qualtran.bloqs.basic_gates import Ry, XGate, ZPowGate
from qualtran.resource_counting import QECGatesCost, QubitCount, get_cost_value


@attrs.frozen
class StockTree(Bloq):
    weights: tuple
    capacity: int

    @property
    def signature(self):
        items = Register("x", QBit(), shape=(len(self.weights),))
        return Signature([items, Register("load", QUInt(self.capacity.bit_length()))])

    def build_composite_bloq(self, bb, x, load):
        bits = self.capacity.bit_length()
        for item, weight in enumerate(self.weights):
            fits = LessThanConstant(bits, self.capacity - weight + 1)
            load, flag = bb.add(fits, x=load, target=bb.allocate(dtype=QBit()))
            flag, x[item] = bb.add(Ry(1.1).controlled(), ctrl=flag, q=x[item])
            load, flag = bb.add(fits, x=load, target=flag)
            bb.free(flag)
            x[item], load = bb.add(AddK(QUInt(bits), weight).controlled(), ctrl=x[item], x=load)
        return {"x": x, "load": load}


def stock_counts(problem):
    """The qubits and ANDs."""
    tree, bb = StockTree(problem.weights, problem.capacity), BloqBuilder()
    x = np.array([bb.allocate(dtype=QBit()) for _ in problem.weights])
    x, load = bb.add(tree, x=x, load=bb.allocate(dtype=QUInt(problem.capacity_bits)))
    x = np.array(
        [bb.add(ZPowGate(0.001 * p), q=q) for p, q in zip(problem.profits, x, strict=True)]
    )
    x, load = bb.add(tree.adjoint(), x=x, load=load)
    phase = ZPowGate(0.3).controlled(CtrlSpec(cvs=[0] * (len(x) - 1)))
    controls, last = bb.add(phase, ctrl=x[:-1], q=bb.add(XGate(), q=x[-1]))
    x, load = bb.add(tree, x=np.append(controls, bb.add(XGate(), q=last)), load=load)
    layer = bb.finalize(x=x, load=load)
    return get_cost_value(layer, QubitCount()), get_cost_value(layer, QECGatesCost()).and_bloq
