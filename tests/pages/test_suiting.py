"""Whom a study's page chooses when it is not told."""

import pytest
from making import eeg_like, write_edf
from playwright.sync_api import expect

pytestmark = pytest.mark.slow


def test_longterm_chooses_the_subjects_that_have_the_label_in_its_setting(page, library, tmp_path):
    for seed, (subject, label) in enumerate([("usual", "baseline"), ("own", "Before")]):
        library.add(
            write_edf(tmp_path / f"{seed}.edf", eeg_like(2, 8, seed=seed)), subject, label=label
        )
    for address, subject in [("/longterm", "usual"), ("/longterm?baseline=before", "own")]:
        page.goto(address)
        expect(page.locator(".chip[aria-current=true]")).to_have_text([subject])
