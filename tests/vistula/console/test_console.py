"""The console, in headless Chromium."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.fix_client import check
from tests.venues import venue_file

MARKUP = "<img src=x onerror=alert(1)>"
expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def open_console(browser):
    page, errors, requested = browser.new_page(viewport={"width": 1600, "height": 900}), [], []
    page.on("pageerror", errors.append)
    page.on("request", lambda request: requested.append(request.url))

    def go(venue, fragment=""):
        page.goto(f"http://127.0.0.1:{venue.http_port}/{fragment}")
        return page

    yield go
    page.close()
    assert errors == []
    assert all(url.startswith("http://127.0.0.1:") for url in requested)


def test_a_desk_trades_halts_and_sees_the_curves(serve, open_console):
    venue = serve(venue_file())
    client = venue.log_on("BRK1")
    client.sell(1500, "10.05")
    page = open_console(venue)
    expect(page.locator("#ladder .ask")).to_have_text("1,500")
    page.click("#ladder [data-price='10.05']")
    page.click("#ticket .buy")
    expect(page.locator("#tape tbody")).to_contain_text("10.05100DESKBRK1")
    check(client.take(), "150=F|32=100")
    expect(page.locator("#price-chart")).to_contain_text("upper collar 12.00")

    page.click("[data-action=halt]")
    expect(page.locator("#title")).to_contain_text("halted")
    page.click("#ticket .buy")
    expect(page.locator("#curves")).to_contain_text("TOP 10.05, TOV 100")
    page.fill("#ticket [name=price]", "10.001")
    page.click("#ticket .sell")
    expect(page.locator("#ticket-result")).to_contain_text("PRICE_OFF_TICK")
    page.click("#next-phase")
    expect(page.locator("#time")).to_have_text("10:05:00")
    expect(page.locator("#curves")).to_be_hidden()
    page.route("**/next-phase", lambda route: route.fulfill(status=409, json={"detail": "no more"}))
    page.click("#next-phase")
    expect(page.locator("#refused")).to_have_text("no more")


def test_sessions_page_explains_refusals_and_keeps_text_as_text(serve, open_console):
    venue = serve(venue_file(brk1='password = "sezam"'))
    stranger = venue.connect(MARKUP)
    stranger.send("35=A|98=0|108=30")
    client = venue.log_on("BRK1", "554=sezam")
    client.buy(1, "10", id=MARKUP, symbol=MARKUP)
    page = open_console(venue)
    page.click("[data-page=sessions]")
    expect(page.locator("#refusals")).to_contain_text(f"'{MARKUP}' is not a session")
    expect(page.locator("#log")).to_contain_text(f"ClOrdID={MARKUP}")
    expect(page.locator("#log .bad")).to_contain_text("UNKNOWN_INSTRUMENT")
    assert page.locator("main img").count() == 0
    assert "sezam" not in page.content()
    page.click("[data-session=BRK1]")
    page.click("[data-fault=skip]")
    check([client.next()], "35=0|34=5")
    page.click("[data-page=connect]")
    expect(page.locator("#settings")).to_contain_text(f"SocketConnectPort={venue.fix_port}")


def test_console_asks_for_the_token_or_takes_it_from_the_link(serve, open_console):
    venue = serve(venue_file(more='[http]\ntoken = "sezam"'))
    page = open_console(venue)
    page.fill("dialog input", "sezam")
    page.click("dialog button")
    expect(page.locator("#overview")).to_contain_text("ACME")
    page.evaluate("sessionStorage.clear()")
    open_console(venue, "?again#token=sezam")
    expect(page.locator("#overview")).to_contain_text("ACME")
    assert "sezam" not in page.url
