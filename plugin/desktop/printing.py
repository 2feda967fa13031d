"""The report as a PDF, laid out by Qt."""

from collections.abc import Mapping
from concurrent.futures import Future
from pathlib import Path

from qtpy.QtCore import QBuffer, QMarginsF, QRectF, QSizeF, Qt, QThreadPool
from qtpy.QtGui import QFont, QPageLayout, QPageSize, QPainter, QPdfWriter, QTextDocument

from ...geo.export.staging import staged
from ...geo.report.page import render_report
from ...geo.results.result import Result, gather_inputs
from ...reliability.progress import Progress

_DOTS_PER_INCH, _MARGIN_POINTS, _FOOTER_PX = 96, 42, 24
_FAMILY = "sans-serif"
"""Without a family, Qt may take a font of symbols."""


def print_report(
    results: Mapping[str, Result], path: Path, progress: Progress, *, title: str
) -> None:
    """Write A4 pages, all or nothing."""
    margins = QMarginsF(*[_MARGIN_POINTS] * 4)
    paper = QPageLayout(
        QPageSize(QPageSize.PageSizeId.A4), QPageLayout.Orientation.Portrait, margins
    )
    width = paper.paintRectPixels(_DOTS_PER_INCH).width()
    html = render_report(results, progress, title=title, page_width=width)
    pdf: Future[bytes] = Future()

    def print_pages() -> None:
        try:
            pdf.set_result(_print(html, paper, title, progress))
        except Exception as error:
            pdf.set_exception(error)

    # Qt's text layout starts timers, which only its own threads allow.
    QThreadPool.globalInstance().start(print_pages)
    with staged(path, inputs=gather_inputs(results)) as folder:
        (folder / path.name).write_bytes(pdf.result())


def _print(html: str, paper: QPageLayout, title: str, progress: Progress) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageLayout(paper)
    writer.setResolution(_DOTS_PER_INCH)
    writer.setTitle(title)
    width, height = writer.width(), writer.height() - _FOOTER_PX
    text = QTextDocument()
    text.documentLayout().setPaintDevice(writer)
    text.setDefaultFont(QFont(_FAMILY, 10))
    text.setPageSize(QSizeF(width, height))
    text.setHtml(html)
    progress.expect(pages := text.pageCount())
    painter = QPainter(writer)
    try:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        painter.setFont(QFont(_FAMILY, 8))
        for page in range(pages):
            if page:
                writer.newPage()
            painter.translate(0, -page * height)
            text.drawContents(painter, QRectF(0, page * height, width, height))
            painter.resetTransform()
            footer = QRectF(0, height, width, _FOOTER_PX)
            painter.drawText(footer, Qt.AlignmentFlag.AlignCenter, f"{page + 1} / {pages}")
            progress.advance()
    finally:
        painter.end()
    return bytes(buffer.data())
