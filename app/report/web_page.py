"""Sets a report as one HTML file that loads nothing and runs nothing."""

import base64
import io
from html import escape
from pathlib import Path

import resources
from app.figures.layout import page_figure
from app.figures.lettering import Lettering
from app.figures.style import SIMULATED_MARK
from app.report.document import Block, Document, Facts, Paragraph, cell_texts
from processing import VERSION
from processing.progress import Progress, each
from processing.sheet import Grid, Page

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
# A sticky banner stays in view on a screen, but only a page's margin repeats in print.
_PRINTED_MARK = f'@page {{ @top-center {{ content: "{SIMULATED_MARK}"; font: bold 9pt sans-serif; }} }}'


def write(document: Document, path: Path, lettering: Lettering, progress: Progress) -> None:
    sections = list(document.numbered())
    style = (resources.FOLDER / "report.css").read_text(encoding="utf-8")
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f'<meta name="generator" content="WetDry {VERSION}">',
        _tag("title", f"{document.title}: {document.subtitle}"),
        f"<style>\n{style}{_PRINTED_MARK * document.simulated}\n</style>\n</head>\n<body>",
        _tag("div", SIMULATED_MARK, "simulated") * document.simulated,
        f"<main>{_tag('h1', document.title)}{_tag('p', document.subtitle, 'subtitle')}<nav>",
        *(f'<a href="#part{index}">{escape(section.title)}</a>' for index, section in enumerate(sections, 1)),
        "</nav>",
    ]
    for index, section in enumerate(each(sections, progress), 1):
        lines.append(f'<section id="part{index}">{_tag("h2", section.title)}')
        lines += [_block(block, lettering, document.simulated) for block in section.blocks]
        lines.append("</section>")
    lines.append("</main>\n</body>\n</html>\n")
    path.write_text("\n".join(lines), encoding="utf-8", errors="replace")


def _block(block: Block, lettering: Lettering, simulated: bool) -> str:
    if isinstance(block, Page):
        return _figure(block, lettering, simulated)
    if isinstance(block, Grid):
        return _table(block)
    if isinstance(block, Facts):
        return f"<dl>{''.join(_tag('dt', name) + _tag('dd', value) for name, value in block.rows)}</dl>"
    lead = _tag("h3", block.lead) if block.lead else ""
    if isinstance(block, Paragraph):
        return lead + _tag("p", block.text, "small" * block.small)
    return f"{lead}<ul>{''.join(_tag('li', item) for item in block.items)}</ul>"


def _figure(page: Page, lettering: Lettering, simulated: bool) -> str:
    """As an image of its own, which a reader can save, and which says so too if it was simulated."""
    drawing = io.BytesIO()
    page_figure(page, lettering, simulated=simulated).savefig(drawing, format="svg", metadata={"Date": None})
    described = escape(f"{page.title}: {'; '.join(plot.title for plot in page.plots)}")
    return (
        f'<figure><img alt="{described}" src="data:image/svg+xml;base64,'
        f'{base64.b64encode(drawing.getvalue()).decode()}">\n'
        f"<figcaption>{_tag('b', page.title + '.')} {escape(page.caption)}</figcaption></figure>"
    )


def _table(grid: Grid) -> str:
    rows, numeric = cell_texts(grid)

    def row(name: str, cells: list[str] | tuple[str, ...]) -> str:
        marked = (_tag(name, cell, "number" * number) for cell, number in zip(cells, numeric, strict=True))
        return f"<tr>{''.join(marked)}</tr>\n"

    return (
        f'<div class="table"><table>{_tag("caption", grid.title)}\n<thead>{row("th", grid.header)}</thead>'
        f"<tbody>{''.join(row('td', cells) for cells in rows)}</tbody></table></div>"
    )


def _tag(name: str, text: str, look: str = "") -> str:
    attribute = f' class="{look}"' if look else ""
    return f"<{name}{attribute}>{escape(text)}</{name}>"
