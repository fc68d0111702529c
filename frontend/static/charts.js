// Draws each chart from the figure that the server put inside it, once it comes into view.

import { inView, plot } from "./plot.js";

const drawn = [];

document.querySelectorAll(".chart").forEach(async (chart) => {
  const { data, layout } = JSON.parse(chart.querySelector("script").textContent);
  chart.style.height = `${layout.height}px`;
  await inView(chart);
  await plot(chart, data, { ...layout, height: undefined });
  drawn.push(chart);
});

// Paper is not as wide as the screen, and printing does not wait for a resize event.
matchMedia("print").addEventListener("change", () =>
  drawn.forEach((chart) => Plotly.relayout(chart, { width: chart.clientWidth })),
);
