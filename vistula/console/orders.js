// The orders page: today's orders, a search of the journal, and the chosen order's history.

import { get, post } from "./api.js";
import { byId, cell, clockTime, count, fill, html, note, onClick, quiet, showOutcome } from "./dom.js";
import { fieldTable } from "./sessions.js";

const LISTED = 200;
const LIST_MILLISECONDS = 1500; // a search may have to look at every order of the day
const form = byId("order-search");
const outcome = byId("history-result");
let listed = { query: "", at: 0, orders: [] };
let chosen; // an OrderID
let drawnState; // of the chosen order, when its history was asked for
let requests = 0;
let isReading = false;

const stateOf = (order) => order && JSON.stringify(order);
const listedChosen = () => listed.orders.find((each) => each.id === chosen);
const sideStyle = (side) => (side === "buy" ? "up" : "down");
const moment = (time) => time.replace("T", " ");

export async function refreshOrders() {
  const query = { text: form.text.value, live: form.live.checked, bots: form.bots.checked, limit: LISTED };
  if (listed.query === JSON.stringify(query) && Date.now() - listed.at < LIST_MILLISECONDS) return drawList();
  const orders = await get("orders/search", query);
  listed = { query: JSON.stringify(query), at: Date.now(), orders: orders.reverse() };
  drawList();
  // A history is read from the journal, so it is asked for again only when its order has changed.
  if (!isReading && listedChosen() && stateOf(listedChosen()) !== drawnState) showOrder(chosen);
}

function drawList() {
  const rows = listed.orders.map((order) => html(
    "tr", { class: `choice ${order.id === chosen ? "chosen" : ""}`, "data-order": order.id },
    cell(order.id, "n"), cell(clockTime(order.submitted), "quiet"), cell(order.session ?? order.member),
    html("td", { class: "clipped", title: order.client_order_id }, order.client_order_id),
    cell(order.symbol), cell(order.side, sideStyle(order.side)),
    cell(`${count(order.filled)}/${count(order.quantity)}`, "n"), cell(order.price ?? order.type, "n"),
    cell(order.status, "quiet")));
  const none = "No live order, and none finished today, matches. To find a refused or an older order, "
    + "give its whole ClOrdID or OrderID and press Enter.";
  fill(byId("order-list").tBodies[0],
    rows.length ? rows : [html("tr", {}, html("td", { colspan: 9, class: "wrap quiet" }, none))]);
}

async function showHistories(find) {
  const request = ++requests;
  isReading = true;
  outcome.className = "quiet";
  outcome.textContent = "Reading the journal…";
  await showOutcome(outcome, async () => {
    try {
      const histories = await find();
      if (request === requests) byId("history").replaceChildren(...histories.map(historyView));
    } catch (error) {
      if (request !== requests) return;
      byId("history").replaceChildren();
      throw error;
    }
  });
  isReading = request !== requests && isReading;
}

export function showOrder(id) {
  chosen = Number(id);
  drawnState = stateOf(listedChosen());
  return showHistories(async () => [await get(`orders/${id}/history`)]);
}

async function searchJournal(text) {
  const byName = await get("orders/histories", { client_order_id: text });
  const mayBeId = /^\d{1,15}$/.test(text) && !byName.some((each) => each.order_id === Number(text));
  const byNumber = mayBeId ? await get(`orders/${text}/history`).then((each) => [each], (error) => {
    if (error.status !== 404) throw error;
    return [];
  }) : [];
  if (!byName.length && !byNumber.length) throw new Error(`No order has had the ClOrdID or OrderID ${text}.`);
  return [...byNumber, ...byName];
}

function historyView(history) {
  const figures = {
    Member: history.member,
    ClOrdIDs: history.client_order_ids.join(", "),
    Filled: history.order_id && count(history.filled),
    Left: history.order_id && count(history.remaining),
    Ended: history.ended && moment(history.ended),
    Why: history.reason,
  };
  const terms = [history.side, history.quantity && count(history.quantity), history.symbol];
  return html("article", {},
    html("h3", {}, history.order_id ? `Order ${history.order_id}` : "No order",
      html("span", { class: sideStyle(history.side) }, terms.filter(Boolean).join(" ")),
      html("span", { class: `phase ${history.status}` }, history.status),
      history.remaining > 0 && html("button", { "data-cancel": history.order_id }, "Cancel the order")),
    html("dl", { class: "figures" }, Object.entries(figures).filter(([, value]) => value)
      .map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value)))),
    !history.complete && note(html("span", { class: "warn" }, "The journal no longer gives all of its history.")),
    history.fills.length > 0 && html("table", { class: "fills" },
      html("thead", {}, html("tr", {}, html("th", {}, "Fill"), html("th", {}, "Time"),
        html("th", { class: "n" }, "Quantity"), html("th", { class: "n" }, "Price"))),
      history.fills.map((each) => html("tr", { class: each.cancelled && "cancelled" },
        cell(each.exec_id), cell(moment(each.time), "quiet"), cell(count(each.quantity), "n"), cell(each.price, "n")))),
    history.steps.map((step, place) => stepLine(step, history.steps[place - 1])));
}

function stepLine(step, before) {
  const day = step.time.slice(0, 10);
  const line = html("details", {}, html("summary", {},
    quiet(step.time.slice(11)), html("span", {}, step.session ?? quiet("not FIX")),
    html("span", { class: step.direction === "in" ? "warn" : "up" }, step.direction),
    html("span", { class: step.refusal && "bad" }, step.summary, " ", quiet(step.name ?? ""))));
  line.addEventListener("toggle", () => line.append(fieldTable(step.fields)), { once: true });
  return html("div", {}, before?.time.slice(0, 10) !== day && html("h4", {}, day), line);
}

onClick(byId("order-list"), "order", showOrder);
onClick(byId("history"), "cancel", (id) => showOutcome(outcome, async () => {
  await post(`orders/${id}/cancel`);
  showOrder(id);
}));
form.addEventListener("submit", (event) => {
  event.preventDefault();
  const text = form.text.value.trim();
  if (!text) return;
  chosen = undefined;
  showHistories(() => searchJournal(text));
});
