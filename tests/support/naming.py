"""Saying who is who in the browser."""

from driving import fill_dialog
from playwright.sync_api import expect


def add_and_name_states(page, folder, names):
    """From the Library page to a labelled folder, with `names` such as {"R01": "eyes open"}.

    Returns the number of actions: four, and one for each name.
    """
    page.get_by_role("button", name="Use a folder in place").click()
    fill_dialog(page, "Add", path=str(folder))  # two actions
    for written, name in names.items():
        page.get_by_label(f"Call {written}", exact=True).fill(name)
    page.get_by_role("button", name="Apply", exact=True).click()
    expect(page.locator(".who-said")).to_contain_text("Changed")
    return 4 + len(names)
