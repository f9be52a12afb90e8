// The market page: every instrument in brief, and the chosen one in full.

import { agreed, isAdmin } from "./access.js";
import { get, named, post } from "./api.js";
import { drawCurves, drawPrices } from "./charts.js";
import { refreshControls, setPrice } from "./controls.js";
import { badge, byId, cell, clockTime, count, fill, html, note, onClick, quiet, showOutcome } from "./dom.js";

const CALLS = ["opening-call", "closing-call", "halted", "suspended"];
const RUNG_PIXELS = 21;
const TRADES = 30;
const CURVE_LEVELS = 200;
let symbol;

export const chosenSymbol = () => symbol;

export async function refreshMarket(venue, clock) {
  const all = await get("instruments", { depth: 1 });
  if (!all.some((each) => each.symbol === symbol)) symbol = all[0]?.symbol;
  drawOverview(all);
  if (!symbol) return;
  const path = named("instruments", symbol);
  const rungs = fittingRungs();
  const inCall = CALLS.includes(all.find((each) => each.symbol === symbol).phase);
  const [view, schedule, prices, trades, news] = await Promise.all([
    get(path, { depth: inCall ? CURVE_LEVELS : rungs }),
    get(`${path}/schedule`),
    get(`${path}/prices`),
    get("trades", { symbol, public: true, bots: !byId("hide-bots").checked, limit: TRADES }),
    get("news"),
  ]);
  drawSummary(view, schedule);
  drawLadder(view, rungs);
  drawTape(trades);
  drawNews(news);
  byId("curves-figure").hidden = !inCall;
  if (inCall) drawCurves(byId("curves"), view);
  drawPrices(byId("price-chart"), view, prices, clock.time, byId("to-scale").checked);
  await refreshControls(view);
}

// On each side, less the heading and the middle row.
const fittingRungs = () =>
  Math.max(Math.floor((byId("ladder").parentElement.clientHeight / RUNG_PIXELS - 2) / 2), 1);

// The tick, and any other that applies within the collars.
function ticks({ tick_bands: bands, lower_collar: lower, upper_collar: upper }) {
  const met = bands.filter((band, place) =>
    !(upper && Number(band.start) > Number(upper)) && !(lower && Number(bands[place + 1]?.start) <= Number(lower)));
  if (met.length < 2) return met[0]?.tick;
  return met.map((band, place) => `${band.tick} ${place ? `from ${band.start}` : `below ${met[1].start}`}`).join(", ");
}

function change(view) {
  if (!view.last_price) return { text: "" };
  const percent = (view.last_price / view.previous_price - 1) * 100;
  const style = percent > 0 ? "up" : percent < 0 ? "down" : "quiet";
  return { text: `${percent > 0 ? "+" : ""}${percent.toFixed(2)}%`, style };
}

const levelPrice = (level) => level && (level.price ?? "MO");

function drawOverview(listed) {
  const words = byId("instrument-search").value.toLowerCase().split(" ");
  const all = listed.filter((each) => {
    const text = [each.symbol, each.name, each.isin, each.market_name, each.phase].join(" ").toLowerCase();
    return words.every((word) => text.includes(word));
  });
  byId("no-instrument").hidden = all.length > 0;
  const markets = [...new Set(all.map((each) => each.market_name))];
  fill(byId("overview").tBodies[0], markets.flatMap((market) => [
    html("tr", { class: "group" }, html("td", { colspan: 6 }, market)),
    ...all.filter((each) => each.market_name === market).map((each) => html(
      "tr", { class: `choice ${each.symbol === symbol ? "chosen" : ""}`, "data-symbol": each.symbol },
      cell(each.symbol), cell(badge(each.phase)),
      cell(levelPrice(each.bids[0]), "n"), cell(levelPrice(each.asks[0]), "n"),
      cell(each.last_price, "n"), cell(change(each).text, `n ${change(each).style}`),
    )),
  ]));
}

function drawSummary(view, schedule) {
  const { text, style } = change(view);
  const about = [view.marker, view.name, view.isin, view.market_name].filter(Boolean).join(" · ");
  fill(byId("title"), [
    html("strong", {}, view.symbol),
    html("span", { class: "quiet", title: about }, about),
    badge(view.phase),
    html("span", { class: "last" }, view.last_price ?? "–"),
    html("span", { class: style }, text),
  ]);
  const range = (lower, upper) => (lower && upper ? `${lower} – ${upper}` : null);
  const figures = {
    Reference: view.reference_price,
    Collars: range(view.lower_collar, view.upper_collar) ?? "lifted",
    Dynamic: range(view.dynamic_lower_collar, view.dynamic_upper_collar),
    Open: view.opening_price,
    High: view.high_price,
    Low: view.low_price,
    Close: view.closing_price,
    Settlement: view.settlement_price,
    Volume: count(view.volume),
    Tick: ticks(view) ?? view.tick,
    TOP: view.top,
    TOV: view.tov && count(view.tov),
    "Halt review": schedule.halt_review && clockTime(schedule.halt_review),
  };
  fill(byId("figures"), Object.entries(figures).filter(([, value]) => value)
    .map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value))));
  const now = schedule.steps.findLast((step) => step.past);
  fill(byId("phases"), schedule.steps.map((step) => html(
    "li", { class: step === now && "now" },
    `${step.time.slice(11, 16)} ${step.auction ? "auction, " : ""}${step.phase}`)));
}

function drawLadder(view, rungs) {
  const [bids, asks] = [view.bids.slice(0, rungs), view.asks.slice(0, rungs)];
  const most = Math.max(...[...bids, ...asks].map((level) => level.quantity));
  const rung = (level, side) => {
    const size = cell(count(level.quantity), side === "bid" ? "bid n" : "ask");
    size.style.setProperty("--share", `${Math.round((100 * level.quantity) / most)}%`);
    const price = cell(levelPrice(level), side === "bid" ? "c up" : "c down");
    return html("tr", { class: "choice", "data-price": level.price ?? "" }, side === "bid"
      ? [cell(level.orders, "n quiet"), size, price, cell(), cell()]
      : [cell(), cell(), price, size, cell(level.orders, "quiet")]);
  };
  const blank = () => html("tr", {}, html("td", { colspan: 5 }, "\u00a0"));
  const middle = view.top ? `TOP ${view.top} · TOV ${count(view.tov)}` : `last ${view.last_price ?? "–"}`;
  fill(byId("ladder").tBodies[0], [
    ...Array.from({ length: rungs - asks.length }, blank),
    ...asks.reverse().map((level) => rung(level, "ask")),
    html("tr", { class: "middle" }, html("td", { colspan: 5, class: view.top ? "c warn" : "c quiet" }, middle)),
    ...bids.map((level) => rung(level, "bid")),
    ...Array.from({ length: rungs - bids.length }, blank),
  ]);
}

function drawTape(trades) {
  byId("no-trade").hidden = trades.length > 0;
  const styles = { buy: "up", sell: "down" };
  fill(byId("tape").tBodies[0], trades.reverse().map((trade) => html(
    "tr", { class: trade.cancelled && "cancelled", title: `${trade.kind} trade ${trade.id}` },
    cell(clockTime(trade.time), "quiet"), cell(trade.price, `n ${styles[trade.aggressor] ?? "warn"}`),
    cell(count(trade.quantity), "n"), cell(trade.buyer), cell(trade.seller),
    cell(isAdmin() && !trade.cancelled && html("button", { "data-trade": trade.id, title: "Cancel this trade" }, "×")),
  )));
}

function drawNews(news) {
  const latest = news.slice(-50).reverse()
    .map((each) => note(quiet(clockTime(each.time)), " ", html("b", {}, each.symbol), " ", each.text));
  fill(byId("news"), latest.length ? latest : [note(quiet("None yet."))]);
}

onClick(byId("overview"), "symbol", (chosen) => { symbol = chosen; });
onClick(byId("ladder"), "price", setPrice);
onClick(byId("tape"), "trade", (id) => showOutcome(byId("chairman-result"), async () => {
  if (await agreed(`Cancel trade ${id}, for both of its parties?`)) await post(`trades/${id}/cancel`);
}));
