"""A figure that the browser has drawn, as a PDF."""

import base64
import re
import struct
from functools import cache
from importlib.resources import files
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from flask import Blueprint, Response, request

from ..engine.errors import InputError

blueprint = Blueprint("figures", __name__)

MOST_BYTES = 16 * 2**20
MOST_ELEMENTS = 100_000
MOST_LETTERS = 200_000
MOST_LEVELS = 32
MOST_PIXELS = 50_000_000  # of all its heat maps
LONGEST_MM = 5080  # PDF's own limit
POINTS_PER_MM = 72 / 25.4

SVG = "{http://www.w3.org/2000/svg}"
# What Plotly draws with. None of these can repeat another, or bring in a style sheet.
SHAPES = {"path", "rect", "circle", "line"}
TAGS = SHAPES | {"svg", "g", "defs", "clipPath", "linearGradient", "stop", "text", "tspan", "image"}
EMBEDDED_PNG = "data:image/png;base64,"


@blueprint.post("/figure.pdf")
def figure_pdf() -> Response:
    if (request.content_length or 0) > MOST_BYTES:
        raise _refusal(f"it is larger than {MOST_BYTES // 2**20} MB")
    drawing = _parsed(request.stream.read(MOST_BYTES))
    _check(drawing)
    for side in ("width", "height"):  # the converter takes a unit for a point
        drawing.set(side, str(_millimetres(drawing.get(side, "")) * POINTS_PER_MM))
    return Response(_converted(drawing), mimetype="application/pdf")


def _refusal(cause: str) -> InputError:
    return InputError(f"This figure cannot become a PDF: {cause}. Save it as SVG or PNG instead.")


def _parsed(body: bytes) -> Element:
    text = body.decode(errors="replace")
    # Entities could name files, or swell. With zero bytes the parser would switch to UTF-16.
    if "<!DOCTYPE" in text or "\0" in text:
        raise _refusal("it is not plain SVG")
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise _refusal(f"it is not SVG ({error})") from error


def _check(drawing: Element) -> None:
    """The converter opens whatever an `href` names, so each must hold its picture itself."""
    elements = list(drawing.iter())
    if len(elements) > MOST_ELEMENTS:
        raise _refusal(f"it has more than {MOST_ELEMENTS:,} parts")
    level = [drawing]
    for _ in range(MOST_LEVELS):
        level = [child for parent in level for child in parent]
    if level:
        raise _refusal(f"its groups are more than {MOST_LEVELS} deep")
    if sum(map(len, drawing.itertext())) > MOST_LETTERS:
        raise _refusal(f"it has more than {MOST_LETTERS:,} letters")
    pixels = 0
    for element in elements:
        tag = element.tag.removeprefix(SVG)
        if tag not in TAGS:
            raise _refusal(f"it holds a <{tag[:40]}>")
        if any("filter" in f"{name} {value}" for name, value in element.items()):
            raise _refusal("it holds a filter")  # which would be painted, at any size
        pixels += sum(_pixels(value) for name, value in element.items() if name.endswith("href"))
    if pixels > MOST_PIXELS:
        raise _refusal(f"its pictures have more than {MOST_PIXELS:,} pixels")


def _pixels(href: str) -> int:
    start = re.match(f"{EMBEDDED_PNG}(iVBORw0KGgo[A-Za-z0-9+/]{{21}})", href)
    if not start:
        raise _refusal("it names a file or an address outside itself")
    width, height = struct.unpack(">II", base64.b64decode(start[1])[16:])
    return int(width * height)


def _millimetres(length: str) -> float:
    number = re.fullmatch(r"(\d+(?:\.\d+)?)mm", length)
    if not number or not 1 <= float(number[1]) <= LONGEST_MM:
        raise _refusal(f"each side must be from 1 to {LONGEST_MM} mm, and one is {length[:20]!r}")
    return float(number[1])


def _converted(drawing: Element) -> bytes:
    import vl_convert  # late, since it is large

    _add_fonts()
    try:
        return vl_convert.svg_to_pdf(ElementTree.tostring(drawing, encoding="unicode"))
    except ValueError as error:
        raise _refusal(f"the converter cannot read it ({error})") from error


@cache
def _add_fonts() -> None:
    """The converter brings Liberation Sans. DejaVu has the signs which that lacks."""
    import vl_convert

    vl_convert.register_font_directory(str(files("matplotlib") / "mpl-data/fonts/ttf"))
