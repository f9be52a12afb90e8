// The progress of a conformance run, on the venue that the run has started.

import { get, post } from "./api.js";
import { byId, cell, fill, html, quiet, showOutcome } from "./dom.js";

export async function refreshConformance() {
  const { instruction, warning, cases } = await get("conformance");
  const passed = cases.filter((each) => each.outcome === "passed").length;
  byId("progress").textContent = `Cases: ${passed} of ${cases.length} passed`;
  fill(byId("instruction"), [
    instruction ? html("p", {}, instruction) : quiet("Nothing to do now."),
    ...(warning ? [html("p", { class: "bad", role: "alert" }, warning)] : []),
  ]);
  fill(byId("cases").tBodies[0], cases.map((each) => html(
    "tr", {}, cell(each.outcome, each.outcome), cell(each.id, "mono"), cell(each.title),
    cell(each.detail, "wrap quiet"))));
}

const answer = (text) =>
  showOutcome(byId("refused"), async () => { await post("conformance/answer", { text }); });
byId("answer").addEventListener("submit", (event) => {
  event.preventDefault();
  answer(new FormData(event.target).get("text"));
  event.target.reset();
});
byId("skip").onclick = () => answer("skip");
