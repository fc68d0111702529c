// The house style for Plotly.

const axis = { automargin: true, fixedrange: true, gridcolor: "#e9edf0", zerolinecolor: "#c3ccd4", title: { standoff: 8, font: { size: 13 } }, ticklabelstandoff: 6 };

const template = {
  layout: {
    font: { family: getComputedStyle(document.body).fontFamily, size: 13, color: "#1c2530" },
    margin: { l: 16, r: 20, t: 16, b: 16 },
    showlegend: false,
    legend: { orientation: "h", xref: "container", x: 0.01, yref: "container", y: 0.99, yanchor: "top" },
    hovermode: "closest",
    xaxis: axis,
    yaxis: axis,
  },
};

// No toolbar: one of its buttons would upload the chart to Plotly's cloud.
const config = { displayModeBar: false, showSendToCloud: false, showTips: false, responsive: true };

// Plotly is by far the largest thing on any page, so it is fetched only once something needs it.
let loading;
function loadPlotly() {
  return (loading ??= new Promise((onload, onerror) => {
    const src = document.querySelector('meta[name="plotly"]').content;
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  }));
}

export const inView = (element) =>
  new Promise((resolve) => {
    const observer = new IntersectionObserver((entries) => entries.some((entry) => entry.isIntersecting) && resolve(observer.disconnect()));
    observer.observe(element);
  });

export async function plot(element, data, layout) {
  await loadPlotly();
  await Plotly.react(element, data, { ...layout, template }, config);
  element.dataset.drawn = "";
}

// Plotly reads labels as markup, so a user's text must be escaped.
export const asText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
