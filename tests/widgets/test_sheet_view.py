import numpy as np
import pyqtgraph as pg
import pytest

from processing.sheet import Axis, Curve, Grid, Number, Page, Plot, Role, Sheet, gathered
from tests.pages import every_feature
from widgets.sheets.plot_view import PlotView
from widgets.sheets.sheet_view import SheetView


def shown(qtbot, plot):
    view = PlotView()
    qtbot.addWidget(view)
    view.show_plot(plot)
    return view


def test_dry_and_wet_bars_stand_side_by_side(qtbot):
    bars = tuple(Curve(np.zeros(1), np.ones(1), role, style="bars") for role in (Role.DRY, Role.WET))
    view = shown(qtbot, Plot("", Axis(""), Axis(""), bars))
    dry, wet = (item.opts for item in view.plotItem.items if isinstance(item, pg.BarGraphItem))
    assert wet["x"][0] - dry["x"][0] == pytest.approx(dry["width"])


@pytest.mark.parametrize("decades", [0.2, 1, 3, 12])
@pytest.mark.parametrize("height_px", [80, 400])
def test_labels_on_a_log_axis_have_room(qtbot, decades, height_px):
    axis = shown(qtbot, Plot("", Axis(""), Axis("", log=True))).plotItem.getAxis("left")
    ((_, ticks),) = axis.tickValues(-0.05, decades + 0.05, height_px)
    assert len(ticks) >= 2 and np.diff(ticks).min() * height_px / (decades + 0.1) >= 17


def test_users_text_stays_text_in_every_part_of_a_sheet(qtbot):
    text = "<b>A&B</b>"
    page = every_feature(text)
    grid = Grid(text, (text, "n"), ((text, Number(None)),))
    view = SheetView()
    qtbot.addWidget(view)
    view.show_sheet(Sheet(text, (Page(text, page.plots),), (grid,), finding=text, warnings=(text,)))
    assert [view.numbers.item(0, column).text() for column in (0, 1)] == [text, "–"]
    assert view.page_tabs.tabText(0) == "<b>A&&B</b>"
    assert text in view.pages.views[0].plotItem.titleLabel.item.toPlainText()


def test_warnings_that_say_the_same_of_many_signals_are_gathered():
    many = [f"E{n}, dry: is flat." for n in range(6)]
    assert gathered(["No triggers.", *many, "O1: is railed."]) == (
        "No triggers.",
        "E0, dry; E1, dry; E2, dry; E3, dry; and 2 more: is flat.",
        "O1: is railed.",
    )
