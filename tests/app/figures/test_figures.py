import numpy as np
import pytest
from matplotlib.image import imread

from app.figures import save_page
from app.figures.layout import page_figure
from app.figures.lettering import Lettering, width
from app.figures.style import printing
from processing.errors import WriteError
from processing.sheet import Axis, Curve, Page, Plot, Role
from tests.pages import every_feature

TEXT = r"<b>$\x$ Ж"


def one_plot(y, log=False):
    return Page(
        "", (Plot("", Axis("x"), Axis("y", log=log), (Curve(np.arange(len(y)), np.array(y), Role.DRY),)),)
    )


@pytest.mark.parametrize(("suffix", "start"), [("svg", b"<?xml"), ("PDF", b"%PDF")])
def test_every_feature_is_drawn_with_users_text_as_it_is(tmp_path, suffix, start):
    path = tmp_path / f"figure.{suffix}"
    assert save_page(every_feature(TEXT), path, title=TEXT, simulated=True) == []
    assert path.read_bytes().startswith(start)
    assert b"/Type3" not in path.read_bytes()


def test_dry_is_vermilion_and_only_simulated_figures_carry_the_violet_mark(tmp_path):
    def has(path, colour):
        return (np.abs(imread(path)[..., :3] * 255 - colour).max(axis=2) < 2).any()

    save_page(one_plot([1, 3, 2]), tmp_path / "real.png")
    save_page(one_plot([1, 3, 2]), tmp_path / "simulated.png", simulated=True)
    assert has(tmp_path / "real.png", (0xD5, 0x5E, 0x00))
    assert has(tmp_path / "simulated.png", (0x74, 0x44, 0xB8)) and not has(
        tmp_path / "real.png", (0x74, 0x44, 0xB8)
    )


@pytest.mark.parametrize(
    ("y", "log"),
    [
        ([-4.6, 5.8], False),
        ([1e6, 1e6 + 1], False),
        ([0, 3e-9], False),
        ([2, 2], False),
        ([1e-3, 1e8], True),
        ([3, 4], True),
    ],
)
def test_each_tick_says_its_own_value(y, log):
    with printing() as lettering:
        axes = page_figure(one_plot(y, log), lettering).axes[0]
        said = [float(label.get_text().replace("−", "-")) for label in axes.get_yticklabels()]
    assert len(said) >= 2
    np.testing.assert_allclose(said, axes.get_yticks(), rtol=1e-9, atol=1e-18)


def test_a_character_that_no_font_has_is_given_by_its_code():
    lettering = Lettering()
    assert lettering.drawable("a\U0010fff0") == "a[U+10FFF0]"
    assert "U+10FFF0" in lettering.warnings()[0]


def test_wrapping_loses_nothing_and_keeps_a_number_with_its_unit():
    text = "r = 0.93 at 50 µV " * 5 + "x" * 80
    lines = Lettering().wrap(text, 8, 60)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert max(width(line, 8) for line in lines) <= 60
    assert not any(line.startswith(("=", "0.93", "µV")) for line in lines)


def test_a_wrong_suffix_is_refused(tmp_path):
    with pytest.raises(WriteError, match=r"\.png, \.svg or \.pdf"):
        save_page(one_plot([1]), tmp_path / "figure.jpg")
    assert not list(tmp_path.iterdir())
