"""What a PDF says, and which of its words are circled."""

from contextlib import closing

import pypdfium2
from pypdfium2.raw import FPDF_PAGEOBJ_PATH, FPDFPath_CountSegments

from shared.incidents import Incident

ATTACK = Incident("attack", "想定事案", "civil_protection")
QUAKE = Incident("quake", "想定地震", "disaster")
DRILL = Incident("drill", "想定地震", "disaster", drill=True)
_SEGMENTS_OF_A_BOX = 5


def pages(pdf):
    """Without spaces or line breaks, and only what lies within the printable area."""
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        found = []
        for page in document:
            text = page.get_textpage().get_text_bounded(20, 20, page.get_width() - 20, page.get_height() - 20)
            found.append("".join(text.split()))
        return found


def text(pdf):
    return "".join(pages(pdf))


def circled(pdf):
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        page = document[0]
        words = page.get_textpage()
        paths = page.get_objects([FPDF_PAGEOBJ_PATH])
        rings = [path for path in paths if FPDFPath_CountSegments(path) > _SEGMENTS_OF_A_BOX]
        return [words.get_text_bounded(*ring.get_bounds()).strip() for ring in rings]


def size_in_millimetres(pdf):
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        return tuple(round(side * 25.4 / 72) for side in document.get_page_size(0))


def metadata(pdf):
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        return document.get_metadata_dict(skip_empty=True)
