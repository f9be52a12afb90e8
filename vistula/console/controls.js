// The order ticket and the chairman's controls.

import { agreed, isAdmin, me } from "./access.js";
import { get, named, post } from "./api.js";
import { byId, cell, count, fill, html, onClick, showOutcome } from "./dom.js";

const DECISIONS = {
  halt: ["Halt", (phase) => phase === "continuous"],
  "end-halt": ["End halt", (phase) => phase === "halted"],
  "extend-halt": ["Hold halt", (phase) => phase === "halted"],
  suspend: ["Suspend", (phase) => phase !== "suspended"],
  resume: ["Resume", (phase) => phase === "suspended" || phase === "closed"],
  close: ["Close", (phase) => phase !== "closed"],
  "lift-collars": ["Lift collars", () => true],
  "restore-collars": ["Restore collars", () => true],
};
const WITH_VALUE = {
  "reference-price": ["reference-price", "price"],
  lower: ["collars", "lower"],
  upper: ["collars", "upper"],
  "collar-width": ["collar-width", "percent"],
  delay: ["delay", "seconds"],
};
const OWN_ORDERS_SHOWN = 5;
const ticket = byId("ticket");
let symbol;
let market;
let bots = {};
let ownOrders = [];

export function setPrice(price) {
  ticket.price.value = price;
}

export async function refreshControls(view) {
  if (symbol !== view.symbol) setPrice(view.last_price ?? view.reference_price);
  symbol = view.symbol;
  market = { id: view.market, name: view.market_name };
  if (isAdmin()) await refreshChairman(view);
  if (me.role !== "viewer") await refreshOwnOrders();
}

async function refreshChairman(view) {
  const isMarketWide = byId("whole-market").checked;
  fill(byId("decisions"), Object.entries(DECISIONS).map(([action, [label, applies]]) =>
    html("button", { "data-action": action, disabled: !isMarketWide && !applies(view.phase) }, label)));
  bots = await get(`${named("instruments", symbol)}/bots`);
  fill(byId("bots"), Object.entries(bots).map(([kind, on]) =>
    html("button", { "data-bot": kind, "aria-pressed": `${on}`, class: on ? "up" : "quiet" },
      `${on ? "●" : "○"} ${kind}`)));
}

async function refreshOwnOrders() {
  const known = await Promise.all(ownOrders.map((id) => get(`orders/${id}`).catch(() => id)));
  ownOrders = ownOrders.filter((id) => !known.includes(id));
  fill(byId("own-orders").tBodies[0], known.filter((order) => order.id).map((order) => html(
    "tr", { title: order.symbol },
    cell(html("button", { "data-history": order.id, title: "Its history" }, order.id)),
    cell(order.side, order.side === "buy" ? "up" : "down"),
    cell(`${count(order.filled)}/${count(order.quantity)}`, "n"), cell(order.price ?? order.type, "n"),
    cell(order.status, "quiet clipped"),
    cell(order.remaining > 0 && html("button", { "data-order": order.id, title: "Cancel" }, "×")),
  )));
}

function decide(what, action, body, isMarketWide = byId("whole-market").checked) {
  const path = isMarketWide ? named("markets", market.id) : named("instruments", symbol);
  const where = isMarketWide ? `every instrument on ${market.name}` : symbol;
  return showOutcome(byId("chairman-result"), async () => {
    if (await agreed(`${what}, in ${where}? This affects everyone who trades there.`)) {
      await post(`${path}/${action}`, body);
    }
  });
}

onClick(byId("decisions"), "action", (action) => decide(DECISIONS[action][0], action));
onClick(byId("bots"), "bot", (kind) =>
  decide(`Switch the ${kind} bot ${bots[kind] ? "off" : "on"}`, "bots", { [kind]: !bots[kind] }, false));
onClick(byId("own-orders"), "order", (id) => showOutcome(byId("ticket-result"), async () => {
  await post(`orders/${id}/cancel`);
}));

byId("decision-form").addEventListener("submit", (event) => {
  event.preventDefault();
  const form = new FormData(event.target);
  const [action, key] = WITH_VALUE[form.get("action")];
  const label = event.target.querySelector("option:checked").text;
  decide(`${label}: ${form.get("value")}`, action, { [key]: form.get("value") });
});

ticket.addEventListener("submit", (event) => {
  event.preventDefault();
  const order = Object.fromEntries([...new FormData(ticket)].filter(([, value]) => value));
  if (["MO", "MTL", "stop-loss"].includes(order.type)) delete order.price;
  if (!order.type.startsWith("stop")) delete order.stop_price;
  showOutcome(byId("ticket-result"), async () => {
    const placed = await post("orders", { ...order, symbol, side: event.submitter.value });
    ownOrders = [placed.id, ...ownOrders].slice(0, OWN_ORDERS_SHOWN);
    return `Order ${placed.id} was accepted.`;
  });
});

// Enter would otherwise press the first button, which buys.
ticket.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.tagName !== "BUTTON") event.preventDefault();
});
