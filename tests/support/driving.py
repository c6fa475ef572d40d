"""Steps that several browser tests take."""

from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect


def upload(page, *paths):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose files").click()
    chooser.value.set_files(paths)


def shows(page, start):
    expect(page.locator("#traces")).to_have_attribute("data-start", f"{start:g}")


def query(page):
    return {name: values[-1] for name, values in parse_qs(urlsplit(page.url).query).items()}


def figure(page, name):
    """The data of a graph, once it is drawn."""
    plot = page.locator(f".graph-{name} .js-plotly-plot")
    expect(plot.locator(".trace").first).to_be_attached()
    # It is drawn again once the study's slow tests are in.
    expect(page.locator("#study-jobs .job")).to_have_count(0)
    data = f"document.querySelector('.graph-{name} .js-plotly-plot:has(.trace)')?.data"
    return page.wait_for_function(data).evaluate("data => data")


def click_on(page, mark):
    """Plotly hears the mouse on a layer above its marks."""
    expect(mark).to_be_attached()
    expect(page.locator("#study-jobs .job")).to_have_count(0)
    mark.evaluate("mark => mark.scrollIntoView({block: 'center'})")
    box = mark.bounding_box()
    place = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(*place)
    expect(page.locator(".hovertext").first).to_be_attached()
    page.mouse.click(*place)


def fill_dialog(page, button, **fields):
    dialog = page.get_by_role("dialog")
    for name, value in fields.items():
        dialog.locator(f"[name={name}]").fill(value)
    dialog.get_by_role("button", name=button, exact=True).click()


def settled(page):
    """Wait until the viewer has fetched and drawn all that was asked of it."""
    page.wait_for_function("fe.viewer.idle()")


def at(page, seconds, row=0.5, *, of=10, canvas="#traces"):
    """The screen's point at so many seconds into the page, and that share of its height."""
    box = page.locator(canvas).bounding_box()
    return box["x"] + 96 + seconds / of * (box["width"] - 112), box["y"] + 20 + row * (
        box["height"] - 42
    )


def drag(page, start, stop):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*stop, steps=3)
    page.mouse.up()
