"""The marking on the A2 sheet of 参考資料2, to fix to a structure that should not be painted."""

from pylopdf_fonts_jp import sans_path

from services.situation.rescue.markings import ORANGE, PLACES, RADIUS, SIDE, SQUARE, STROKE, Marking, lay_out_text
from shared.paper.embedded_fonts import EmbeddedFonts
from shared.paper.parts import POINT
from shared.paper.typeface import Typeface, note_on_missing_glyphs
from shared.translations.languages import Language
from shared.translations.phrases import Bilingual, file_language

_WIDTH, _HEIGHT, _EDGE = 594, 420, 20
_SCALE = (_HEIGHT - 2 * _EDGE) / SIDE
_LEFT = (_WIDTH - SIDE * _SCALE) / 2
_PALE = "#8a8a8a"


def as_sheet(marking: Marking, language: Language, drill: bool, caption: str = "") -> bytes:
    """Each place that is still empty is named in pale grey, to be filled in by hand."""
    from fpdf import FPDF  # Slow to import.

    pdf = FPDF("portrait", "mm", (_WIDTH, _HEIGHT))
    pdf.set_title(Bilingual("活動標示", "Rescue marking").written(language))
    pdf.set_lang(file_language(language))
    lacking: dict[str, int] = {}
    fonts = EmbeddedFonts(pdf)
    face = Typeface(fonts, sans_path(), lacking)
    pdf.add_page()

    def write(text: str, x: float, baseline: float, size: float, colour: str = "#000000", room: float = SIDE) -> None:
        text = face.printable(text)
        points = size * _SCALE / POINT
        points *= min(1, room * _SCALE / max(face.width(text, points), 1))
        pdf.set_text_color(colour)
        face.draw(text, points, _LEFT + x * _SCALE - face.width(text, points) / 2, _EDGE + baseline * _SCALE)

    pdf.set_draw_color(ORANGE)
    pdf.set_line_width(STROKE * _SCALE)
    x, y, side = (each * _SCALE for each in SQUARE)
    pdf.rect(_LEFT + x, _EDGE + y, side, side)
    if marking.circle:
        pdf.circle(_WIDTH / 2, _HEIGHT / 2, RADIUS * _SCALE)
    if marking.line:
        pdf.line(_LEFT, _HEIGHT / 2, _WIDTH - _LEFT, _HEIGHT / 2)
    for each in lay_out_text(marking):
        write(each.text, each.x, each.baseline, each.size, room=PLACES[each.place].width)
    for name, place in PLACES.items():
        if name not in marking.texts and not marking.circle:
            write(place.name.written(language), place.x, place.y - place.height / 2 + 20, 20, _PALE)
    if drill:
        write(Bilingual("訓練", "DRILL").written(language), -110, 70, 80)
    write(" ".join(caption.split()), SIDE / 2, SIDE + 25, 20, room=1.4 * SIDE)
    if lacking:
        write(note_on_missing_glyphs(lacking, language), SIDE / 2, -20, 12, room=1.4 * SIDE)
    fonts.name_glyphs()
    return bytes(pdf.output())
