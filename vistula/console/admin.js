// The admin's page: sessions, users, and starting afresh.

import { agreed } from "./access.js";
import { get, named, post } from "./api.js";
import { byId, cell, fill, html, onClick, showOutcome } from "./dom.js";

const FIXED = ["comp_id", "member", "role", "fix_version"];
const HINTS = { throttle: "messages a second", reset_at: "05:00:00, in UTC" };
let chosen;
let settings;

export async function refreshAdmin() {
  const [sessions, users] = await Promise.all([get("sessions"), get("users")]);
  if (!sessions.some((each) => each.comp_id === chosen)) chosen = undefined;
  byId("session-editor").hidden = !chosen;
  fill(byId("admin-sessions").tBodies[0], sessions.map((each) => html(
    "tr", { class: `choice ${each.comp_id === chosen ? "chosen" : ""}`, "data-session": each.comp_id },
    cell(each.comp_id), cell(each.member), cell(each.role), cell(each.has_password ? "set" : "none", "quiet"))));
  const rows = users.map((each) => html(
    "tr", {}, cell(each.name, "wrap"), cell(each.role), cell(each.member),
    html("td", { class: "n" }, html("button", { "data-renew": each.name }, "New token"), " ",
      html("button", { "data-remove": each.name }, "Remove"))));
  fill(byId("admin-users").tBodies[0],
    rows.length ? rows : [html("tr", {}, html("td", { colspan: 4, class: "quiet" }, "None yet."))]);
}

const given = (form) => Object.fromEntries([...new FormData(form)].filter(([, value]) => value));
const sessionPath = (action) => `${named("sessions", chosen)}/${action}`;
const issued = ({ name, token }) =>
  (token ? `The token of ${name} is ${token} and will not be shown again.` : `${name} was added.`);

function onSubmit(id, result, work) {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    showOutcome(byId(result), () => work(event.target));
  });
}

function drawSettings() {
  byId("session-name").textContent = chosen;
  byId("session-keys").replaceChildren(...Object.entries(settings)
    .filter(([key]) => !FIXED.includes(key))
    .map(([key, value]) => (typeof value === "boolean"
      ? html("label", {}, html("input", { type: "checkbox", name: key, checked: value }), key)
      : html("label", { class: "wide" }, key, html("input", { name: key, value: value ?? "", placeholder: HINTS[key] })))));
}

onClick(byId("admin-sessions"), "session", (name) => showOutcome(byId("sessions-result"), async () => {
  settings = await get(`${named("sessions", name)}/settings`);
  chosen = name;
  drawSettings();
}));

onSubmit("add-session", "sessions-result", async (form) => {
  const added = await post("sessions", given(form));
  form.reset();
  return `${added.comp_id} was added.`;
});

onSubmit("session-settings", "sessions-result", async (form) => {
  const value = (input) => (input.type === "checkbox" ? input.checked : input.value.trim() || null);
  const changed = [...form.querySelectorAll("input")]
    .filter((input) => String(value(input)) !== String(settings[input.name]));
  settings = await post(sessionPath("settings"), Object.fromEntries(changed.map((each) => [each.name, value(each)])));
  drawSettings();
  return `The settings of ${chosen} were saved.`;
});

onSubmit("session-password", "sessions-result", async (form) => {
  await post(sessionPath("password"), given(form));
  form.reset();
  return `${chosen} needs the new password at its next Logon.`;
});

byId("remove-session").onclick = () => showOutcome(byId("sessions-result"), async () => {
  const [name, path] = [chosen, sessionPath("remove")];
  if (!await agreed(`Remove ${name}? It is logged out, and its orders are cancelled.`, { always: true })) return "";
  await post(path);
  return `${name} was removed.`;
});

onSubmit("add-user", "users-result", async (form) => {
  const user = given(form);
  if (user.role !== "member") delete user.member;
  const added = await post("users", user);
  form.reset();
  return issued(added);
});

onClick(byId("admin-users"), "renew", (name) => showOutcome(byId("users-result"), async () => {
  if (!await agreed(`Give ${name} a new token? The old one stops working at once.`, { always: true })) return "";
  return issued(await post(`${named("users", name)}/token`));
}));

onClick(byId("admin-users"), "remove", (name) => showOutcome(byId("users-result"), async () => {
  if (!await agreed(`Remove ${name}? The token stops working at once.`, { always: true })) return "";
  await post(`${named("users", name)}/remove`);
  return `${name} was removed.`;
}));

onSubmit("reset-venue", "reset-result", async (form) => {
  const question = "Reset the venue? Everyone is logged out, and all orders, trades and records are deleted.";
  if (!await agreed(question, { always: true })) return "";
  await post("reset", { keep_sessions: form.keep_sessions.checked, keep_instruments: form.keep_instruments.checked });
  return "The venue has started afresh.";
});
