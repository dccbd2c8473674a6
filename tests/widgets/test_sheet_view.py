import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtGui import QColor, QPalette

from app.figures import style as print_style
from processing.head_maps import head_map_pages
from processing.sheet import Axis, Curve, Grid, HeadMap, Measure, Number, Page, Plot, Role, Sheet, gathered
from tests.pages import every_feature
from widgets import theme
from widgets.sheets.grid_view import GridView
from widgets.sheets.head_map_view import HeadMapView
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


@pytest.mark.parametrize("width_px", [300, 900])
def test_the_legend_lies_outside_the_axes_and_within_the_view(qtbot, width_px):
    ramp, roles = np.arange(9.0), (Role.WET, Role.DRY, Role.CONTROL)
    curves = tuple(Curve(ramp, ramp, role, f"{role}: 210 of 232 epochs", "points") for role in roles)
    view = shown(qtbot, Plot("O1", Axis(""), Axis(""), curves))
    view.resize(width_px, 240)
    view.show()
    qtbot.waitUntil(lambda: view.key.entries[-1][0].bottom() <= view.key.size().height())
    view.grab()
    boxes = [view.key.mapRectToScene(box) for box, _ in view.key.entries]
    assert [curve.role for _, curve in view.key.entries] == [Role.DRY, Role.WET, Role.CONTROL]
    assert max(box.bottom() for box in boxes) <= view.plotItem.vb.sceneBoundingRect().top()
    assert max(box.right() for box in boxes) <= width_px


def test_a_dry_point_does_not_hide_a_wet_one_of_the_same_value(qtbot):
    points = tuple(Curve(np.ones(1), np.ones(1), role, style="points") for role in (Role.DRY, Role.WET))
    dry, wet = shown(qtbot, Plot("", Axis(""), Axis(""), points)).plotItem.items
    assert wet.opts["size"] > dry.opts["size"] and wet.opts["symbol"] != dry.opts["symbol"]


def test_a_head_map_says_what_its_colours_stand_for(qtbot):
    view = HeadMapView()
    qtbot.addWidget(view)
    view.show_plot(HeadMap("Median impedance", {"O1": 250.0, "O2": 600.0, "Cz": None}, Axis("kΩ")))
    assert view.scale_ends == ("250", "600 kΩ")


def test_each_dry_head_map_stands_beside_its_wet_one():
    sites = ("O1", "O2", "Cz")
    measures = [Measure(site, "r", "r", joint=0.5) for site in sites]
    measures += [Measure(site, "snr", "SNR", dry=1, wet=2) for site in sites]
    (page,) = head_map_pages(measures)
    assert [plot.title for plot in page.plots[: page.columns]] == ["SNR, dry", "SNR, wet"]


def test_the_caption_shows_and_the_warnings_stay_in_view_as_their_count_changes(qtbot):
    view = SheetView()
    qtbot.addWidget(view)
    pages, grids = (Page("Averages", (), caption="Shaded by one standard error."),), (Grid("r", (), ()),)
    view.show_sheet(Sheet("", pages, grids, warnings=("Hum.",)))
    view.number_tabs.setCurrentIndex(1)
    view.show_sheet(Sheet("", pages, grids, warnings=("Hum.", "Blinks.")))
    assert view.number_tabs.currentIndex() == 1
    assert view.caption.isVisibleTo(view) and view.caption.text() == "Shaded by one standard error."


def test_a_table_follows_a_change_of_colours(qtbot, monkeypatch):
    view = GridView()
    qtbot.addWidget(view)
    view.show_grid(Grid("", ("System",), (("Wet",),)))
    monkeypatch.setattr(theme, "colour", lambda role: QColor("cyan"))
    view.setPalette(QPalette(QColor("black")))
    assert view.item(0, 0).foreground().color() == QColor("cyan")


def test_a_grey_bar_is_pale_enough_for_its_whisker_on_screen_and_in_print(qtbot):
    bar = Curve(np.zeros(1), np.ones(1), style="bars")
    (item,) = shown(qtbot, Plot("", Axis(""), Axis(""), (bar,))).plotItem.items
    assert item.opts["brush"].alphaF() < 0.5 < QColor(print_style.curve_colour(bar)).lightnessF()
