"""A figure as the bytes of its files."""

import io
from collections.abc import Callable

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from qtgres.reports.figures.style import COLUMN_INCHES, PAPER_STYLE

# With no date in it, the same figure is the same bytes.
_METADATA = {"pdf": {"CreationDate": None}, "png": {}}


def page(draw: Callable[[Axes], object]) -> Figure:
    """One column wide, unless the drawing resizes it, and as tall as its legend needs."""
    figure = Figure(COLUMN_INCHES, layout="constrained")
    FigureCanvasAgg(figure)
    ax = figure.add_subplot()
    draw(ax)
    if legend := ax.get_legend():
        figure.set_figheight(
            figure.get_figheight() + legend.get_window_extent().height / figure.dpi
        )
    return figure


def files_of(draw: Callable[[Axes], object]) -> dict[str, bytes]:
    """The figure's PDF and PNG, by their endings."""
    files = {}
    with matplotlib.rc_context(PAPER_STYLE):
        figure = page(draw)
        for ending, metadata in _METADATA.items():
            figure.savefig(buffer := io.BytesIO(), format=ending, metadata=metadata)
            files[ending] = buffer.getvalue()
    return files
