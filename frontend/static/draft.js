// A form marked data-draft comes back as it was sent: after Back, and after signing in again.
// The draft stays in this tab, for this member alone, and signing out forgets it.

const form = document.querySelector("form[data-draft]");
const KEY = "castplan-draft";
const owner = `${document.body.dataset.member} ${location.pathname}`;
const isKept = (field) => field.name && field.type !== "file" && field.type !== "submit";

function save() {
  const fields = [...form.elements].filter(isKept).map(({ name, value, checked }) => ({ name, value, checked }));
  sessionStorage.setItem(KEY, JSON.stringify({ owner, fields }));
}

function restore(fields) {
  const named = (name) => [...form.elements].filter((field) => field.name === name);
  for (const name of new Set(fields.map((field) => field.name))) {
    const kept = fields.filter((field) => field.name === name);
    const addRow = named(name).at(-1)?.closest("[data-repeat]")?.parentElement.querySelector(`[data-adds~="${name}"]`);
    for (let rows = named(name).length; addRow && rows < kept.length; rows++) addRow.click();
    named(name).forEach((field, place) => fill(field, kept[place] ?? { value: "", checked: false }));
  }
}

function fill(field, { value, checked }) {
  const isTicked = field.type === "checkbox" || field.type === "radio";
  if (isTicked ? field.checked === checked : field.value === value) return;
  Object.assign(field, isTicked ? { checked } : { value });
  // Nothing that differs from the usual may stay folded away.
  field.closest("details")?.setAttribute("open", "");
  field.dispatchEvent(new Event("change", { bubbles: true }));
}

const draft = JSON.parse(sessionStorage.getItem(KEY));
const cameBack = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
if (draft?.owner === owner && (cameBack || new URLSearchParams(location.search).has("resume"))) restore(draft.fields);
form.addEventListener("submit", save);
