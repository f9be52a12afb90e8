// The pages, the clock, and the loop that refreshes whichever page is shown. Every request is for
// a bounded view and waits for the one before, so a busy venue only makes the console slower.

import { get, post } from "./api.js";
import { refreshConformance } from "./conformance.js";
import { byId, fill, html, onClick, showOutcome } from "./dom.js";
import { chosenSymbol, refreshMarket } from "./market.js";
import { refreshConnect, refreshSessions } from "./sessions.js";

const PAGES = {
  market: refreshMarket,
  sessions: refreshSessions,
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

async function refreshHeader() {
  if (!venue) {
    venue = await get("venue");
    byId("address").textContent =
      `FIX 4.4 at ${location.hostname}:${venue.fix_port}, TargetCompID ${venue.comp_id}`;
    byId("members").replaceChildren(
      ...[...new Set((await get("sessions")).map((each) => each.member))]
        .map((member) => html("option", {}, member)));
  }
  const before = clock;
  clock = await get("clock");
  const day = new Date(`${clock.time.slice(0, 10)}T12:00`);
  byId("day").textContent =
    `${day.toLocaleDateString("en-GB", { weekday: "short" })} ${clock.time.slice(0, 10)}, Warsaw`;
  byId("time").textContent = clock.time.slice(11, 19);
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
      if (venue.conformance && document.querySelector("[data-page=conformance]").hidden) {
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
const steer = (path, body) => showOutcome(byId("refused"), async () => { await post(path, body); });
byId("pause").onclick = () => steer(clock.running ? "clock/pause" : "clock/resume");
byId("speed").onchange = (event) => steer("clock/speed", { speed: Number(event.target.value) });
byId("next-phase").onclick = () => steer("clock/next-phase", { symbol: chosenSymbol() });
show("market");
refresh();
