// Small behaviours that any page can ask for with a data attribute.

const each = (selector, action) => document.querySelectorAll(selector).forEach(action);
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

each("[data-progress]", async (panel) => {
  const [bar, stage] = [panel.querySelector("progress"), panel.querySelector("p")];
  for (let wait = 300; ; wait = Math.min(2000, wait * 1.2)) {
    await pause(wait);
    const reply = await fetch(panel.dataset.progress).catch(() => null);
    if (!reply || reply.status >= 500 || reply.status === 429) {
      stage.textContent = "The server cannot be reached just now. Still trying…";
      continue;
    }
    const job = reply.ok ? await reply.json() : null;
    if (!["queued", "running"].includes(job?.status)) return location.reload();
    bar.value = job.progress;
    stage.textContent = `${job.stage || (job.status === "queued" ? "Waiting for its turn" : "Starting")}…`;
  }
});

each("form[data-confirm]", (form) =>
  form.addEventListener("submit", (event) => confirm(form.dataset.confirm) || event.preventDefault()),
);

each("form[data-choose]", (form) => {
  const [fewest, most] = form.dataset.choose.split("-").map(Number);
  const update = () => {
    const ticked = form.querySelectorAll(":checked").length;
    form.querySelector("button")?.toggleAttribute("disabled", ticked < fewest || ticked > most);
  };
  form.addEventListener("change", update);
  addEventListener("pageshow", update);
  update();
});

// data-when="model uniform normal" shows a field only while the menu called "model" has such a value.
each("[data-when]", (field) => {
  const [name, ...values] = field.dataset.when.split(" ");
  const menu = field.closest("form").elements[name];
  const update = () => (field.hidden = !values.includes(menu.value));
  menu.addEventListener("change", update);
  update();
});

each("[data-repeat]", (row) => {
  const blank = row.cloneNode(true);
  const button = Object.assign(document.createElement("button"), { type: "button", className: "link" });
  button.textContent = row.dataset.repeat;
  button.dataset.adds = [...row.querySelectorAll("[name]")].map((field) => field.name).join(" ");
  button.addEventListener("click", () => button.before(blank.cloneNode(true)));
  row.after(button);
});

each("[data-curve]", (line) => {
  const curve = JSON.parse(line.dataset.curve);
  const [input, output] = [line.querySelector("input"), line.querySelector("output")];
  const update = () => {
    const point = curve.find(([, share]) => 100 * share >= input.value - 1e-9);
    output.textContent = !point ? "is out of reach." : point[0] ? `support ${point[0].toLocaleString("en")}.` : "takes no support.";
  };
  input.addEventListener("input", update);
  update();
});

each("[data-outcome-for]", (button) =>
  button.addEventListener("click", () => {
    const { person, state } = document.querySelector("form[data-outcome]").elements;
    person.value = button.dataset.outcomeFor;
    state.focus();
  }),
);

// A table that is too wide for a phone shows each row as a block, with its headings beside it.
const phone = matchMedia("screen and (max-width: 40rem)");
const tableSizes = new ResizeObserver((entries) => {
  for (const { target: frame } of entries) {
    if (!phone.matches || frame.scrollWidth <= frame.clientWidth) continue;
    const headings = [...frame.querySelectorAll("thead th")].map((heading) => heading.textContent);
    frame.querySelectorAll("tbody td").forEach((cell) => (cell.dataset.label = headings[cell.cellIndex]));
    requestAnimationFrame(() => frame.classList.add("stacked"));
  }
});
each(".table", (frame) => tableSizes.observe(frame));

each("form[data-forget]", (form) => form.addEventListener("submit", () => sessionStorage.clear()));
each("[data-print]", (button) => button.addEventListener("click", () => print()));
each("#secret", (box) => box.select());
