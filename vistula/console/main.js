// The pages, the clock, and the loop that refreshes whichever page is shown. Every request is for
// a bounded view and waits for the one before, so a busy venue only makes the console slower.

import { agreed, identify, isAdmin, me } from "./access.js";
import { refreshAdmin } from "./admin.js";
import { get, post } from "./api.js";
import { refreshConformance } from "./conformance.js";
import { byId, fill, html, onClick, showOutcome } from "./dom.js";
import { chosenSymbol, refreshMarket } from "./market.js";
import { refreshOrders, showOrder } from "./orders.js";
import { refreshConnect, refreshSessions } from "./sessions.js";

const PAGES = {
  market: refreshMarket,
  orders: refreshOrders,
  sessions: refreshSessions,
  admin: refreshAdmin,
  connect: refreshConnect,
  conformance: refreshConformance,
};
const PAUSE_MILLISECONDS = 400;
const SPEEDS = [1, 10, 60, 600];
let page;
let venue;
let clock;

function show(name) {
  page = name;
  for (const button of document.querySelectorAll("[data-page]")) {
    button.toggleAttribute("aria-current", button.dataset.page === name);
    byId(button.dataset.page).hidden = button.dataset.page !== name;
  }
}

function span(seconds) {
  if (seconds < 120) return `${Math.round(seconds)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}

async function refreshHeader() {
  if (!venue) {
    await identify();
    venue = await get("venue");
    byId("address").textContent = `FIX at ${location.hostname}:${venue.fix_port}, TargetCompID ${venue.comp_id}`;
    const sessions = isAdmin() ? await get("sessions") : [];
    byId("members").replaceChildren(
      ...[...new Set(sessions.map((each) => each.member))].map((member) => html("option", {}, member)));
    if (me.member) Object.assign(byId("ticket").member, { value: me.member, readOnly: true });
  }
  const before = clock;
  clock = await get("clock");
  const day = new Date(`${clock.time.slice(0, 10)}T12:00`);
  byId("day").textContent =
    `${day.toLocaleDateString("en-GB", { weekday: "short" })} ${clock.time.slice(0, 10)}, Warsaw`;
  byId("time").textContent = clock.time.slice(11, 19);
  byId("lag").textContent = clock.lag_seconds >= 1 ? `${span(clock.lag_seconds)} behind` : "";
  byId("pace").textContent = isAdmin() ? "" : !clock.running ? "paused" : clock.speed === 1 ? "" : `${clock.speed}×`;
  byId("pause").textContent = clock.running ? "Pause" : "Run";
  if (before?.speed !== clock.speed) {
    fill(byId("speed"), [...new Set([...SPEEDS, clock.speed])]
      .map((speed) => html("option", { value: speed }, `${speed}×`)));
    byId("speed").value = clock.speed;
  }
  for (const id of ["pause", "speed", "next-phase"]) byId(id).disabled = clock.mode === "real";
}

async function refresh() {
  try {
    if (!document.hidden) {
      await refreshHeader();
      if (venue.conformance && isAdmin() && document.querySelector("[data-page=conformance]").hidden) {
        document.querySelector("[data-page=conformance]").hidden = false;
        show("conformance");
      }
      await PAGES[page](venue, clock);
    }
    byId("trouble").textContent = "";
  } catch (error) {
    byId("trouble").textContent =
      error instanceof TypeError ? "The venue does not answer." : error.message;
    venue = undefined;
  }
  setTimeout(refresh, PAUSE_MILLISECONDS);
}

onClick(document.querySelector("nav"), "page", show);
onClick(byId("own-orders"), "history", (id) => {
  show("orders");
  showOrder(id);
});
const steer = (question, path, body) => showOutcome(byId("refused"), async () => {
  if (await agreed(`${question} There is one clock for everyone on this venue.`)) await post(path, body);
});
byId("pause").onclick = () => (clock.running
  ? steer("Pause the clock?", "clock/pause") : steer("Set the clock running?", "clock/resume"));
byId("speed").onchange = async ({ target }) => {
  await steer(`Run the clock at ${target.value}×?`, "clock/speed", { speed: Number(target.value) });
  target.value = clock.speed;
};
byId("next-phase").onclick = () =>
  steer(`Move the clock to the next phase of ${chosenSymbol()}?`, "clock/next-phase", { symbol: chosenSymbol() });
byId("refused").onclick = ({ target }) => { target.textContent = ""; };
show("market");
refresh();
