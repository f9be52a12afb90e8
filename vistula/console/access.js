// Who is signed in, what that role is shown, and the question before what affects everyone.

import { get, hasToken, signOut } from "./api.js";
import { byId } from "./dom.js";

export let me;
export const isAdmin = () => me.role === "admin";

// The venue refuses what a role may not do. This only leaves out what would be refused.
export async function identify() {
  me = await get("me");
  for (const each of document.querySelectorAll("[data-roles]")) {
    each.classList.toggle("allowed", each.dataset.roles.split(" ").includes(me.role));
  }
  const standing = me.member ?? me.role;
  byId("user").textContent = me.name === standing ? me.name : `${me.name} · ${standing}`;
  byId("user").title = `Signed in as ${me.name}, with the role ${me.role}`;
  byId("account").hidden = !hasToken();
}

const dialog = byId("question");
let asksAgain = true;

// What cannot be undone is asked about even after "do not ask again".
export function agreed(question, { always = false } = {}) {
  if (!asksAgain && !always) return Promise.resolve(true);
  const form = dialog.querySelector("form");
  form.reset();
  form.quiet.parentElement.hidden = always;
  dialog.querySelector("p").textContent = question;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      const isAgreed = dialog.returnValue === "yes";
      if (isAgreed && form.quiet.checked) asksAgain = false;
      resolve(isAgreed);
    }, { once: true });
  });
}

byId("sign-out").onclick = signOut;
