// The venue's HTTP API, and its token.

import { byId } from "./dom.js";

// Venues behind one proxy share an origin, and so its storage.
const TOKEN = `token ${location.pathname}`;

function takeTokenFromLink() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!token) return false;
  sessionStorage.setItem(TOKEN, token);
  history.replaceState(null, "", location.pathname);
  return true;
}

takeTokenFromLink();
// The page is loaded anew for each token, so that nothing is left of what the last one was shown.
addEventListener("hashchange", () => takeTokenFromLink() && location.reload());

export const hasToken = () => sessionStorage.getItem(TOKEN) !== null;

export function signOut() {
  sessionStorage.removeItem(TOKEN);
  location.reload();
}

const dialog = byId("token-dialog");
dialog.querySelector("form").addEventListener("submit", (event) => {
  event.preventDefault();
  sessionStorage.setItem(TOKEN, event.target.token.value.trim());
  location.reload();
});

async function request(path, options) {
  const token = sessionStorage.getItem(TOKEN);
  const headers = { "Content-Type": "application/json" };
  if (token) headers.Authorization = `Bearer ${token}`;
  const response = await fetch(`api/${path}`, { ...options, headers });
  if (response.status === 401 && !dialog.open) {
    byId("token-refused").hidden = !token;
    dialog.showModal();
  }
  // A proxy answers in its own way while the venue is away.
  const answer = await response.json().catch(() => { throw new TypeError("not the venue's answer"); });
  if (!response.ok) throw Object.assign(new Error(answer.detail), { status: response.status });
  return answer;
}

export const get = (path, query = {}) => request(`${path}?${new URLSearchParams(query)}`);
export const post = (path, body = {}) => request(path, { method: "POST", body: JSON.stringify(body) });
export const named = (kind, name) => `${kind}/${encodeURIComponent(name)}`;
