import base64
import io
import struct

import pytest
from PIL import Image


def svg(content, width="89mm"):
    names = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f'<svg {names} width="{width}" height="50mm" viewBox="0 0 89 50">{content}</svg>'


def picture():
    Image.new("RGB", (2, 2), "red").save(file := io.BytesIO(), "png")
    return file.getvalue()


def image(content, kind="png", attribute="xlink:href"):
    href = f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
    return f'<image width="9" height="9" {attribute}="{href}"/>'


def test_a_heat_map_within_the_drawing_reaches_the_pdf(client):
    response = client.post("/_/figure.pdf", data=svg(image(picture())))
    assert response.mimetype == "application/pdf"
    assert b"/Subtype /Image" in response.data


@pytest.mark.parametrize("attribute", ["href", "xlink:href"])
def test_a_file_that_the_drawing_names_is_refused(client, tmp_path, attribute):
    (path := tmp_path / "private.png").write_bytes(picture())
    response = client.post("/_/figure.pdf", data=svg(f'<image {attribute}="{path}"/>'))
    assert response.status_code == 422
    assert "names a file or an address" in response.json["error"]


REFUSED = {
    "outside itself": lambda: svg(image(svg("").encode(), "svg+xml")),
    "a file or an address": lambda: svg(image(svg("").encode())),
    "not plain SVG": lambda: '<!DOCTYPE svg [<!ENTITY a "b">]>' + svg("<text>&a;</text>"),
    "plain SVG": lambda: svg("").encode("utf-16-le"),
    "not SVG": lambda: "a letter",
    "<use>": lambda: svg("<use/>"),
    "a filter": lambda: svg('<rect style="filter: blur(9px)"/>'),
    "16 MB": lambda: svg(" " * 2**24),
    "100,000 parts": lambda: svg("<g/>" * 100_000),
    "200,000 letters": lambda: svg(f"<text>{'a' * 200_001}</text>"),
    "32 deep": lambda: svg("<g>" * 40 + "</g>" * 40),
    "pixels": lambda: svg(image(picture()[:16] + struct.pack(">II", 10_000, 10_000))),
    "'9000mm'": lambda: svg("", width="9000mm"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_no_figure_is_refused_with_the_cause_and_a_way_out(client, cause):
    response = client.post("/_/figure.pdf", data=REFUSED[cause]())
    assert response.status_code == 422
    assert cause in response.json["error"]
    assert "Save it as SVG or PNG" in response.json["error"]
