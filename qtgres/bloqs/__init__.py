"""Qualtran bloqs, each written once. `qtgres.bloq` assembles whole algorithms from them.

Registers have their most significant bit first, and items stand in processing order.
"""

from qtgres.bloqs.coin_form import CoinPhaseSeparator
from qtgres.bloqs.compact import CompactDecoder
from qtgres.bloqs.comparator import LessThan
from qtgres.bloqs.fourier import QFT, FourierAdd, QFTAdd
from qtgres.bloqs.layered import QAOA, GroverSearch
from qtgres.bloqs.mixers import CopulaMixer, GroverMixer, HourglassMixer
from qtgres.bloqs.oracles import CoinOracle, ThresholdOracle
from qtgres.bloqs.phases import PhaseSeparator, ZeroPhase
from qtgres.bloqs.preparation import ProductState
from qtgres.bloqs.shallow import ShallowDecoder
from qtgres.bloqs.tree_generator import ProfitTreeGenerator, TreeGenerator, TreeLayer

__all__ = [
    "QAOA",
    "QFT",
    "CoinOracle",
    "CoinPhaseSeparator",
    "CompactDecoder",
    "CopulaMixer",
    "FourierAdd",
    "GroverMixer",
    "GroverSearch",
    "HourglassMixer",
    "LessThan",
    "PhaseSeparator",
    "ProductState",
    "ProfitTreeGenerator",
    "QFTAdd",
    "ShallowDecoder",
    "ThresholdOracle",
    "TreeGenerator",
    "TreeLayer",
    "ZeroPhase",
]
