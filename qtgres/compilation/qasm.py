"""A gate list as OpenQASM 2, one statement for each gate.

Cirq's writer would round small angles and expand open controls, so its file would not have the
counts of the estimate.
"""

from collections.abc import Iterator

from qtgres.bloqs.gates import Gate, Op
from qtgres.compilation.flat_circuit import FlatCircuit

# By operation and number of controls. All are in the original qelib1.inc, or defined below.
_NAMES = {
    (Op.X, 0): "x",
    (Op.X, 1): "cx",
    (Op.X, 2): "ccx",
    (Op.AND, 2): "ccx",
    (Op.ERASE_AND, 2): "ccx",
    (Op.H, 0): "h",
    (Op.PHASE, 0): "u1",
    (Op.PHASE, 1): "cu1",
    (Op.RY, 0): "ry",
    (Op.RY, 1): "ctrl_ry",
    (Op.RZ, 0): "rz",
    (Op.X_POWER, 1): "ctrl_xpow",
}
_DEFINITIONS = {
    "ctrl_ry": "gate ctrl_ry(t) a,b { ry(t/2) b; cx a,b; ry(-t/2) b; cx a,b; }",
    "ctrl_xpow": "gate ctrl_xpow(t) a,b { h b; cu1(t) a,b; h b; }",
}
_NAMED_PHASES = {
    ("u1", 1): "t",
    ("u1", 2): "s",
    ("u1", 4): "z",
    ("u1", 6): "sdg",
    ("u1", 7): "tdg",
    ("cu1", 4): "cz",
}


def to_qasm(flat: FlatCircuit) -> str:
    """The angles must be numbers. Bit i of the result register is item i in processing order."""
    definitions: dict[str, str] = {}
    body = list(_statements(flat, definitions))
    # `x` is a gate's name, so the register cannot have it. Cirq's writer uses this prefix too.
    result = f"m_{flat.key}"
    header = ["OPENQASM 2.0;", 'include "qelib1.inc";', *definitions.values()]
    registers = [f"qreg q[{flat.qubits}];", f"creg {result}[{flat.measured}];"]
    readout = [f"measure q[{wire}] -> {result}[{wire}];" for wire in range(flat.measured)]
    return "\n".join([*header, *registers, *body, *readout, ""])


def _statements(flat: FlatCircuit, definitions: dict[str, str]) -> Iterator[str]:
    """Each wire that is measured in mid-circuit has a bit of its own, used again each time."""
    calls: dict[Gate, str] = {}
    for gate, target, controls in flat:
        if gate.op is Op.MEASURE:
            definitions[f"and_{target}"] = f"creg and_{target}[1];"
            yield f"measure q[{target}] -> and_{target}[0];"
        elif gate.op is Op.X_IF_MEASURED:
            yield f"if (and_{target}==1) x q[{target}];"
        elif gate.op is Op.CZ_IF_MEASURED:
            yield f"if (and_{controls[1]}==1) cz q[{controls[0]}],q[{target}];"
        else:
            if gate not in calls:
                calls[gate] = _call(gate, definitions)
            yield f"{calls[gate]} {','.join(f'q[{wire}]' for wire in (*controls, target))};"


def _call(gate: Gate, definitions: dict[str, str]) -> str:
    """The gate's name and argument. What it needs defined is added to `definitions`."""
    name, argument = _NAMES[gate.op, len(gate.controls)], ""
    if name in _DEFINITIONS:
        definitions[name] = _DEFINITIONS[name]
    if gate.angle is not None:
        eighths = gate.angle.eighths
        if eighths is not None and (name, eighths % 8) in _NAMED_PHASES:
            name = _NAMED_PHASES[name, eighths % 8]
        else:
            argument = f"({gate.angle.radians:.17e})"
    if not all(gate.controls):
        name = _with_open_controls(name, gate.controls, "(t)" if argument else "", definitions)
    return name + argument


def _with_open_controls(
    name: str, values: tuple[bool, ...], parameter: str, definitions: dict[str, str]
) -> str:
    opened = f"{name}_on{''.join(str(int(value)) for value in values)}"
    wires = "abc"[: len(values) + 1]
    flips = "".join(f"x {wire}; " for wire, value in zip(wires, values, strict=False) if not value)
    head = f"{parameter} {','.join(wires)}"
    definitions[opened] = f"gate {opened}{head} {{ {flips}{name}{head}; {flips}}}"
    return opened
