// The sessions page with its faults and FIX log, and the page on how to connect.

import { get, hasToken, named, post } from "./api.js";
import { badge, byId, cell, clockTime, fill, html, note, onClick, quiet, showOutcome } from "./dom.js";

const FAULTS = {
  drop: "Drop connection",
  skip: "Sequence gap",
  lose: "Lose next",
  garble: "Garble next",
  duplicate: "Duplicate last",
  delay: "Delay 1 s",
  "withhold-heartbeats": "Withhold heartbeats",
  reject: "Reject next order",
  clear: "Clear",
};
const ENVELOPE = [8, 9, 10, 35, 49, 52, 56];
const LINES_KEPT = 300;
const SEARCH_MILLISECONDS = 2000;
const outcome = html("span", { role: "status" });
let chosen;
let log = { filter: "", after: 0 };

export async function refreshSessions() {
  const [sessions, refusals] = await Promise.all([get("sessions"), get("refused-logons")]);
  if (!sessions.some((each) => each.comp_id === chosen)) chosen = undefined;
  fill(byId("session-list").tBodies[0], sessions.map(sessionRow));
  const lines = refusals.reverse().map((each) =>
    note(quiet(`${clockTime(each.wall_time)} ${each.peer} `), html("span", { class: "bad" }, each.cause)));
  byId("refusals-panel").hidden = !lines.length;
  fill(byId("refusals"), lines);
  byId("faults").firstChild.textContent = chosen ? `Fault on ${chosen}:` : "Choose a session for a fault:";
  for (const button of byId("faults").querySelectorAll("button")) button.disabled = !chosen;
  await refreshLog();
}

function sessionRow(session) {
  const faults = Object.entries(session.faults).filter(([, value]) => value)
    .map(([name, value]) => `${name.replaceAll("_", " ")}${value === true ? "" : ` ${value}`}`);
  const [refusal, ending] = [session.last_refusal, session.last_disconnection];
  const refused = refusal && !(ending?.wall_time > refusal.wall_time);
  const trouble = session.online ? "" : refused ? `Logon refused: ${refusal.cause}` : ending?.cause;
  return html(
    "tr", { class: `choice ${session.comp_id === chosen ? "chosen" : ""}`, "data-session": session.comp_id },
    cell(session.comp_id), cell(session.member), cell(session.role),
    html("td", {}, badge(session.online ? "online" : "away"), " ", quiet(session.peer ?? "")),
    cell(session.next_in, "n"), cell(session.next_out, "n"), cell(faults.join(", "), "wrap warn"),
    cell(trouble, refused ? "wrap bad" : "wrap quiet"),
  );
}

async function refreshLog() {
  const query = {
    heartbeats: byId("log-heartbeats").checked, text: byId("log-search").value, ...(chosen && { session: chosen }),
  };
  if (log.filter !== JSON.stringify(query)) {
    log = { filter: JSON.stringify(query), after: 0 };
    byId("log").replaceChildren();
    byId("log-title").textContent = chosen ? `FIX log of ${chosen}` : "FIX log";
  } else if (byId("log-hold").checked || (query.text && Date.now() - log.at < SEARCH_MILLISECONDS)) return;
  const messages = await get("messages", { ...query, after: log.after });
  log.at = Date.now();
  log.after = messages.at(-1)?.id ?? log.after;
  byId("log").prepend(...messages.reverse().map(logLine));
  byId("no-message").hidden = byId("log").children.length > 0;
  while (byId("log").children.length > LINES_KEPT) byId("log").lastChild.remove();
}

export const fieldTable = (fields) => html("table", { class: "fields mono" }, fields.map((field) =>
  html("tr", {}, cell(field.tag, "n quiet"), cell(field.name), cell(field.value, "wrap"))));

function logLine(message) {
  const brief = message.fields.filter((field) => !ENVELOPE.includes(field.tag))
    .map((field) => `${field.name || field.tag}=${field.value}`).join("  ");
  const line = html("details", { class: "mono" }, html(
    "summary", {},
    quiet(message.time.slice(11)), html("span", {}, message.session),
    html("span", { class: message.direction === "in" ? "warn" : "up" }, message.direction),
    html("span", {}, message.name),
    message.reason === null ? quiet(brief) : html("span", { class: "bad" }, message.reason || brief)));
  line.addEventListener("toggle", () => {
    byId("log-hold").checked = true;
    line.append(fieldTable(message.fields));
  }, { once: true });
  return line;
}

const OF_VERSION = {
  "4.2": ["BeginString=FIX.4.2", "DataDictionary=FIX42.xml"],
  "4.4": ["BeginString=FIX.4.4", "DataDictionary=FIX44.xml"],
  "5.0SP2": ["BeginString=FIXT.1.1", "DefaultApplVerID=FIX.5.0SP2",
    "TransportDataDictionary=FIXT11.xml", "AppDataDictionary=FIX50SP2.xml"],
};
let connecting;  // the CompID whose settings are shown

export async function refreshConnect(venue) {
  const sessions = await get("sessions");
  byId("api-address").textContent = new URL("api/", location.href).href;
  if (hasToken()) byId("schema").removeAttribute("href"); // a link cannot send the token
  if (!sessions.length) return;
  const session = sessions.find((each) => each.comp_id === connecting)
    ?? sessions.find((each) => each.role === "trading") ?? sessions[0];
  const settings = [
    "[SESSION]", "ConnectionType=initiator", ...OF_VERSION[session.fix_version],
    `SocketConnectHost=${location.hostname}`, `SocketConnectPort=${venue.fix_port}`,
    `SenderCompID=${session.comp_id}`, `TargetCompID=${venue.comp_id}`,
    "HeartBtInt=30", "NonStopSession=Y", "ResetOnLogon=Y",
    ...(venue.tls ? ["# The port speaks TLS."] : []),
  ].join("\n");
  if (byId("settings").textContent !== settings) byId("settings").textContent = settings;
  fill(byId("comp-ids"), sessions.map((each) => html(
    "div", {}, html("button", { "data-connect": each.comp_id, "aria-pressed": String(each === session) },
      each.comp_id),
    quiet(` ${each.role}, FIX ${each.fix_version}${each.has_password ? ", with Password(554)" : ""}`))));
}

byId("faults").append(quiet(""), ...Object.entries(FAULTS)
  .map(([fault, label]) => html("button", { "data-fault": fault }, label)), outcome);
onClick(byId("comp-ids"), "connect", (name) => { connecting = name; });
onClick(byId("session-list"), "session", (name) => { chosen = name === chosen ? undefined : name; });
onClick(byId("faults"), "fault", (fault) => showOutcome(outcome, async () => {
  await post(`${named("sessions", chosen)}/faults/${fault}`);
  return "Done.";
}));
