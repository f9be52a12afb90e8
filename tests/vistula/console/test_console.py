"""The console, in headless Chromium."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.fix_client import check
from tests.venues import ACME, venue_file

MARKUP = "<img src=x onerror=alert(1)>"
CUT_OFF = """[...document.querySelectorAll("html, header, section, .scroll")]
    .filter((each) => each.scrollWidth > each.clientWidth
        || (!each.matches(".scroll") && each.scrollHeight > each.clientHeight))
    .map((each) => each.outerHTML.slice(0, 80))"""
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
    page, errors, requested = browser.new_page(viewport={"width": 1280, "height": 720}), [], []
    page.on("pageerror", errors.append)
    page.on("request", lambda request: requested.append(request.url))

    def go(venue, fragment=""):
        page.goto(f"http://127.0.0.1:{venue.http_port}/{fragment}")
        return page

    yield go
    page.close()
    assert errors == []
    assert all(url.startswith("http://127.0.0.1:") for url in requested)


def agree(page, control):
    page.click(control)
    page.click("#question [value=yes]")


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

    assert page.evaluate(CUT_OFF) == []

    page.click("[data-action=close]")
    page.click("#question [value=no]")
    agree(page, "[data-action=halt]")
    expect(page.locator("#title")).to_contain_text("halted")
    page.click("#ticket .buy")
    expect(page.locator("#curves")).to_contain_text("TOP 10.05, TOV 100")
    page.fill("#ticket [name=price]", "10.001")
    page.click("#ticket .sell")
    expect(page.locator("#ticket-result")).to_contain_text("PRICE_OFF_TICK")
    agree(page, "#next-phase")
    expect(page.locator("#time")).to_have_text("10:05:00")
    expect(page.locator("#curves")).to_be_hidden()
    page.route("**/next-phase", lambda route: route.fulfill(status=409, json={"detail": "no more"}))
    agree(page, "#next-phase")
    expect(page.locator("#refused")).to_have_text("no more")


def test_sessions_page_explains_refusals_and_keeps_text_as_text(serve, open_console):
    newer = '[[session]]\ncomp_id = "BRK50"\nfix_version = "5.0SP2"'
    venue = serve(venue_file(brk1='password = "sezam"', more=newer))
    stranger = venue.connect(MARKUP)
    stranger.send("35=A|98=0|108=30")
    client = venue.log_on("BRK1", "554=sezam")
    client.buy(1, "10", id=MARKUP, symbol=MARKUP)
    page = open_console(venue)
    page.click("[data-page=sessions]")
    expect(page.locator("#refusals")).to_contain_text(f"'{MARKUP}' is not a session")
    expect(page.locator("#log")).to_contain_text(f"ClOrdID={MARKUP}")
    expect(page.locator("#log .bad")).to_contain_text("UNKNOWN_INSTRUMENT")
    page.fill("#log-search", "executionreport 150=8")
    expect(page.locator("#log details")).to_have_count(1)
    page.click("[data-page=orders]")
    page.fill("#order-search [name=text]", MARKUP)
    page.keyboard.press("Enter")
    expect(page.locator("#history")).to_contain_text(f"new order {MARKUP} 1 at 10")
    expect(page.locator("#history h3")).to_contain_text("refused")
    page.click("[data-page=sessions]")
    assert page.locator("main img").count() == 0
    assert "sezam" not in page.content()
    page.click("[data-session=BRK1]")
    page.click("[data-fault=skip]")
    check([client.next()], "35=0|34=5")
    page.click("[data-page=connect]")
    expect(page.locator("#settings")).to_contain_text(f"SocketConnectPort={venue.fix_port}")
    page.click("[data-connect=BRK50]")
    expect(page.locator("#settings")).to_contain_text("DefaultApplVerID=FIX.5.0SP2")


def test_console_under_a_prefix_shows_what_each_token_allows(serve, open_console):
    http = '[http]\ntoken = "sezam"\nroot_path = "/team-1"'
    viewer = '[[user]]\nname = "screen"\nrole = "viewer"\ntoken = "eye"'
    banded = ACME.replace('tick = "0.01"', "").replace("10.00", "99.00")
    venue = serve(venue_file(more=f"{http}\n{viewer}", instruments=banded))
    venue.log_on("BRK2").sell(5, "99", id="theirs")
    venue.log_on("BRK1").buy(5, "99", id="mine")
    page, refused = open_console(venue, "team-1/"), []
    page.fill("#token-dialog input", "sezam")
    page.click("#token-dialog button")
    page.click("[data-page=admin]")
    page.fill("#add-user [name=name]", "team")
    page.fill("#add-user [name=member]", "BRK1")
    page.fill("#add-user [name=token]", "one")
    page.click("#add-user button")
    expect(page.locator("#users-result")).to_have_text("team was added.")

    page.on("response", lambda response: response.ok or refused.append(response.url))
    open_console(venue, "team-1/?again#token=one")
    expect(page.locator("#user")).to_have_text("team · BRK1")
    assert "token" not in page.url
    expect(page.locator("#figures")).to_contain_text("0.01 below 100.00, 0.02 from 100.00")
    assert page.locator("#chairman-panel, #pause, [data-page=admin]").count() == 3
    assert page.locator(":is(#chairman-panel, #pause, [data-page=admin]):visible").count() == 0
    page.click("[data-page=orders]")
    page.click("#order-list [data-order]")
    expect(page.locator("#history")).to_contain_text("fill 5 at 99.00")
    assert "BRK2" not in page.content()

    open_console(venue, "team-1/?again#token=eye")
    expect(page.locator("#tape tbody")).to_contain_text("99.005")
    assert page.locator(":is(nav button, #ticket):visible").all_inner_texts() == ["Market"]
    assert page.evaluate("Object.keys(sessionStorage)") == ["token /team-1/"]
    assert refused == []
