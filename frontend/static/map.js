// The network map. Lines have no arrows, and status is shown by shape as well as by colour.

import { asText, plot } from "./plot.js";

const section = document.querySelector("#map");
const [form, canvas, detail, caption] = ["form", ".canvas", ".detail", ".caption"].map((s) => section.querySelector(s));

const GROUPS = {
  negative: { name: "HIV-negative", symbol: "circle", color: "#9aa7b2", size: 7 },
  unknown: { name: "Unknown status", symbol: "x", color: "#7d8994", size: 7 },
  suppressed: { name: "Suppressed", symbol: "square", color: "#56b4e9", size: 7 },
  unsuppressed: { name: "Not known to be suppressed", symbol: "triangle-up", color: "#e69f00", size: 10 },
  left: { name: "Left", symbol: "diamond-open", color: "#7d8994", size: 7 },
  died: { name: "Died", symbol: "square-open", color: "#7d8994", size: 7 },
  prep: { name: "Offered PrEP", symbol: "hexagon", color: "#0072b2", size: 13 },
  selected: { name: "Prioritised for support", symbol: "star", color: "#00696e", size: 17 },
};
const RISK_SCALE = [[0, "#e3e8ec"], [0.5, "#b58bb8"], [1, "#4a1466"]];
const HINT = "Click anyone, or find an id, to see their risk with and without the plan.";

let overview, shown, marked;
let searches = 0;

function groupOf(person) {
  if (person.selected) return "selected";
  return person.offered_prep ? "prep" : person.status;
}
const isAtRisk = (group) => ["negative", "unknown", "prep"].includes(group);
const percent = (risk) => `${(100 * risk).toFixed(risk > 0 && risk < 0.1 ? 1 : 0)}%`;

function describe(person) {
  const facts = `${person.id}: ${GROUPS[groupOf(person)].name}, ${person.contacts} contact${person.contacts === 1 ? "" : "s"}.`;
  if (person.need) return `${facts} Need: ${person.need.toLowerCase()}.`;
  if (!isAtRisk(person.status)) return facts;
  return `${facts} Risk of infection ${percent(person.risk_without)} without the plan, and ${percent(person.risk_with)} with it.`;
}

function lines(pairs, name, line, showlegend) {
  const along = (axis) => pairs.flatMap(([a, b]) => [shown.people[a][axis], shown.people[b][axis], null]);
  return { type: "scatter", mode: "lines", x: along("x"), y: along("y"), name, line, showlegend, hoverinfo: "skip" };
}

function markers(group) {
  const { name, symbol, color, size } = GROUPS[group];
  const people = shown.people.filter((person) => groupOf(person) === group);
  const marker = { symbol, color, size: size * (canvas.clientWidth < 600 ? 0.7 : 1), line: { color: "#fff", width: 0.6 } };
  const risk = form.elements.colour.value;
  if (risk !== "status" && isAtRisk(group)) {
    Object.assign(marker, { color: people.map((person) => person[risk]), coloraxis: "coloraxis" });
  }
  const [x, y] = ["x", "y"].map((axis) => people.map((person) => person[axis]));
  const hovertext = people.map((person) => asText(person.id));
  return { type: "scatter", mode: "markers", name, x, y, marker, hovertext, hoverinfo: "text", customdata: people };
}

function rings(people, size, color) {
  const [x, y] = ["x", "y"].map((axis) => people.map((person) => person[axis]));
  return { type: "scatter", mode: "markers", x, y, marker: { symbol: "circle-open", size, color, line: { width: 2 } }, showlegend: false, hoverinfo: "skip" };
}

function markClicked({ points }) {
  marked = points[0].customdata;
  draw();
}

async function draw() {
  const somePredicted = shown.predicted.length > 0;
  const place = shown.people.findIndex((person) => person.id === marked?.id);
  const theirs = [...shown.recorded, ...shown.predicted].filter((pair) => pair.includes(place));
  const data = [
    lines(shown.recorded, "Recorded contact", { color: "#ccd4db", width: 0.7 }, somePredicted),
    lines(shown.predicted, "Predicted contact", { color: "#cc79a7", width: 1, dash: "dot" }, somePredicted),
    lines(theirs, "Their contacts", { color: "#d55e00", width: 2.5 }, theirs.length > 0),
    ...Object.keys(GROUPS).map(markers).filter((trace) => trace.x.length),
    rings(theirs.flat().filter((end) => end !== place).map((end) => shown.people[end]), 16, "#d55e00"),
    rings(marked ? [marked] : [], 26, "#1c2530"),
  ];
  // Plotly writes a zoomed range into the axis that it is given, so each needs its own.
  const axis = () => ({ visible: false, fixedrange: matchMedia("(pointer: coarse)").matches });
  caption.textContent = shown.caption;
  detail.textContent = marked ? describe(marked) : HINT;
  await plot(canvas, data, {
    showlegend: true,
    legend: { traceorder: "reversed" },
    uirevision: shown.caption + shown.people[0]?.id,
    xaxis: axis(),
    yaxis: axis(),
    coloraxis: { cmin: 0, cmax: 1, colorscale: RISK_SCALE, colorbar: { tickformat: ".0%", thickness: 10, len: 0.6, outlinewidth: 0 } },
  });
  canvas.removeAllListeners("plotly_click");
  canvas.on("plotly_click", markClicked);
}

async function fetchMap(person) {
  const reply = await fetch(section.dataset.address, { method: "POST", body: new URLSearchParams({ person }) });
  const body = await reply.json();
  if (!reply.ok) throw new Error(body.detail);
  return body;
}

async function find(id) {
  // Answers can come in any order, and only the latest search may be shown.
  const search = ++searches;
  try {
    const has = (map) => map.people.find((person) => person.id === id);
    overview ??= await fetchMap("");
    const found = !id || has(overview) ? overview : await fetchMap(id);
    if (search !== searches) return;
    [shown, marked] = [found, has(found)];
    await draw();
  } catch (error) {
    if (search === searches) detail.textContent = error.message;
  }
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  find(form.elements.person.value.trim());
});
form.addEventListener("reset", () => setTimeout(() => find("")));
form.elements.colour.addEventListener("change", () => shown && draw());

// result.js leaves here the id that was clicked in the list.
form.elements.person.value = sessionStorage.getItem("castplan-person") ?? "";
sessionStorage.removeItem("castplan-person");
[...form.elements].forEach((control) => (control.disabled = false));
find(form.elements.person.value);
