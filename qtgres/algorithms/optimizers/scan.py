"""A grid scan for one more layer, on landscapes that offer no quicker way."""

import math

import numpy as np

from qtgres.simulation.model import Floats, Geometry, Landscape, Peaks

_GAMMA_STEP, _NEAR_START, _NEAR_END = 0.5, 0.1, 3  # In widths of a peak.
_BETAS, _FEW_BETAS, _FEWEST_GAMMAS = 12, 6, 8
_LATER_LAYERS_SHARE = 16


def scan(landscape: Landscape, angles: Floats, count: int) -> Peaks:
    """The `count` best peaks for a layer after `angles`."""
    gammas, betas = angles
    if peaks := landscape.peaks(gammas, betas, count):
        return peaks
    trial_gammas, trial_betas, coarse = _axes(landscape.geometry, first_layer=not angles.size)
    values = landscape.grid(gammas, betas, trial_gammas, trial_betas)
    is_peak = (values >= np.roll(values, 1, axis=1)) & (values >= np.roll(values, -1, axis=1))
    if not coarse:
        is_peak[1:] &= values[1:] >= values[:-1]
        is_peak[:-1] &= values[:-1] >= values[1:]
    best = np.argwhere(is_peak)[np.argsort(-values[is_peak], kind="stable")[:count]]
    return Peaks(tuple((trial_gammas[row], trial_betas[column]) for row, column in best), coarse)


def _axes(geometry: Geometry, first_layer: bool) -> tuple[Floats, Floats, bool]:
    """The gammas and betas to try, and whether they are too few to see every peak."""
    points = geometry.scan_points // (1 if first_layer else _LATER_LAYERS_SHARE)
    half = geometry.gamma_period / 2
    needed = max(math.ceil(half / geometry.peak_width / _GAMMA_STEP), 4 * _FEWEST_GAMMAS)
    # Negating every angle changes nothing, so a first gamma need not be negative.
    signs = [1] if first_layer else [-1, 1]
    coarse = needed * len(signs) * _BETAS > points
    beta_count = _BETAS if points >= 100 * _BETAS or not coarse else _FEW_BETAS
    if coarse:
        affordable = max(points // beta_count, _FEWEST_GAMMAS) // len(signs)
        magnitudes = _thinned(geometry.peak_width, half, affordable)
    else:
        magnitudes = np.linspace(0, half, needed + 1)[1:]
    betas = geometry.beta_period * ((np.arange(beta_count) + 0.5) / beta_count - 0.5)
    return np.sort(np.outer(signs, magnitudes).ravel()), betas, coarse


def _thinned(width: float, half_period: float, count: int) -> Floats:
    """Gammas on a logarithmic scale, closer together on the peak next to 0."""
    near_end = min(_NEAR_END * width, half_period / 2)
    near_count = min(count // 2, 24)
    near = np.geomspace(_NEAR_START * width, near_end, near_count)
    return np.concatenate([near, np.geomspace(near_end, half_period, count - near_count + 1)[1:]])
