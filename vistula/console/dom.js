// Building elements. Text only ever becomes a text node, so nothing a member sends is markup.

export const byId = (id) => document.getElementById(id);

function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) node.setAttribute(name, value);
  }
  node.append(...children.flat().filter((child) => child !== null && child !== false));
  return node;
}

export const html = (tag, attributes = {}, ...children) =>
  build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const cell = (content, style) => html("td", { class: style }, content ?? "");
export const badge = (phase) => html("span", { class: `phase ${phase}` }, phase);
export const note = (...content) => html("p", { class: "note" }, ...content);
export const quiet = (text) => html("span", { class: "quiet" }, text);
export const count = (number) => number.toLocaleString("en");
export const clockTime = (moment) => moment.slice(11, 19);

// Nothing is redrawn under a pressed button, which would lose the click.
let pressed = false;
addEventListener("pointerdown", (event) => { pressed = !event.target.closest("select"); });
for (const name of ["pointerup", "pointercancel", "contextmenu", "blur"]) {
  addEventListener(name, () => setTimeout(() => { pressed = false; }));
}

// Replaces only the children that differ, so that a selection and the focus survive.
export function fill(parent, children) {
  if (pressed) return;
  children.forEach((child, place) => {
    const old = parent.children[place];
    if (!old) parent.append(child);
    else if (!old.isEqualNode(child)) old.replaceWith(child);
  });
  while (parent.children.length > children.length) parent.lastElementChild.remove();
}

// Calls back with the data of the nearest clicked element that has this data attribute.
export function onClick(parent, key, action) {
  parent.addEventListener("click", (event) => {
    const target = event.target.closest(`[data-${key}]`);
    if (target) action(target.dataset[key]);
  });
}

export async function showOutcome(target, work) {
  try {
    target.textContent = (await work()) ?? "";
    target.className = "quiet";
  } catch (error) {
    target.textContent = error.message;
    target.className = "bad";
  }
}
