// The venue's HTTP API, and its token.

import { byId } from "./dom.js";

const inLink = new URLSearchParams(location.hash.slice(1)).get("token");
if (inLink) {
  sessionStorage.setItem("token", inLink);
  history.replaceState(null, "", location.pathname);
}

const dialog = byId("token-dialog");
dialog.querySelector("form").addEventListener("submit", (event) => {
  event.preventDefault();
  sessionStorage.setItem("token", event.target.token.value.trim());
  event.target.reset();
  dialog.close();
});

async function request(path, options) {
  const token = sessionStorage.getItem("token");
  const headers = { "Content-Type": "application/json" };
  if (token) headers.Authorization = `Bearer ${token}`;
  const response = await fetch(`api/${path}`, { ...options, headers });
  if (response.status === 401 && !dialog.open && token === sessionStorage.getItem("token")) {
    dialog.showModal();
  }
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.detail);
  return answer;
}

export const get = (path, query = {}) => request(`${path}?${new URLSearchParams(query)}`);
export const post = (path, body = {}) => request(path, { method: "POST", body: JSON.stringify(body) });
export const named = (kind, name) => `${kind}/${encodeURIComponent(name)}`;
