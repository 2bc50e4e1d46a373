"""Boolean logic written as a netlist, and laid out on qubits for the least depth."""
