"""The page, in headless Chromium."""

import re
import shutil
from urllib.parse import unquote

import pytest
from playwright.sync_api import expect, sync_playwright

import rlzarc

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no Chromium")


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--no-proxy-server"])


@pytest.fixture
def visit(browser, start):
    page, trouble, urls = browser.new_page(), [], []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: trouble.append(dialog.message))
    page.on("request", lambda request: urls.append(request.url))

    def call(archive):
        page.goto(start("serve", "--port", 0, archive).place)
        return page

    yield call
    assert trouble == []
    assert [url for url in urls if not url.startswith((page.url, "data:"))] == []
    page.close()


def test_a_sample_is_found_and_a_region_fetched(visit, collection, plain):
    page = visit(collection / "all.rlz")
    expect(page.locator("tbody tr")).to_have_count(len(plain))
    page.get_by_label("Filter").fill("LARGE fna")
    expect(page.locator("tbody td")).to_have_text(["large", "1", "2.5 MB", re.compile(r"6\d\d\.\d kB")])
    page.get_by_role("button", name="large").click()
    expect(page.locator("#index-url")).to_have_value(f"{page.url}files/large.fna.fai")
    page.get_by_label("Region").fill("large:3-12")
    page.get_by_role("button", name="Fetch").click()
    expect(page.locator("#bases")).to_have_text(f">large:3-12\n{plain['large.fna'][9:19].decode()}")
    page.get_by_label("Region").fill("nope:1-2")
    page.get_by_role("button", name="Fetch").click()
    expect(page.locator("#bases")).to_contain_text("no sequence 'nope'")


def test_names_are_shown_as_text(visit, collection, plain):
    (name,), page = (name for name in plain if "<img" in name), visit(collection / "all.rlz")
    page.get_by_role("button", name="<img").click()
    expect(page.locator("#sample")).to_have_text(name.removesuffix(".fa"))
    expect(page.get_by_label("Region")).to_have_value('"<b>:1-7')
    page.get_by_role("button", name="Fetch").click()
    expect(page.locator("#bases")).to_have_text('>"<b>:1-7\nGATTACA')
    assert unquote(page.locator("#file-url").input_value()) == f"{page.url}files/{name}"
    assert page.locator("img, b").count() == 0


def test_only_a_page_of_many_samples_is_drawn(visit, folder):
    for number in range(120):
        (folder / f"s{number}.fa").write_bytes(b">chr\nACGT\n")
    rlzarc.pack([f"s{number}.fa" for number in range(120)], "many.rlz")
    page = visit(folder / "many.rlz")
    for rows in 50, 50, 20:
        expect(page.locator("tbody tr")).to_have_count(rows)
        if rows == 50:
            before = page.locator("#position").inner_text()
            page.get_by_role("button", name="Next").click()
            expect(page.locator("#position")).not_to_have_text(before)
    expect(page.get_by_role("button", name="Next")).to_be_disabled()
    page.get_by_label("Filter").fill("s11")
    expect(page.locator("#position")).to_contain_text("of 11")
