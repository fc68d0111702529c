// Choosing a basis puts its values into the boxes, so that what is shown is what is used.

const card = document.querySelector("[data-bases]");
const bases = JSON.parse(card.dataset.bases);
const boxes = card.closest("form").elements;

function fillIn(basis) {
  for (const [name, value] of Object.entries(bases[basis])) {
    if (name === "success_percent" && boxes.success_by_person.value) continue;
    boxes[name].value = value;
    boxes[name].dispatchEvent(new Event("change"));
  }
}

card.querySelector(".bases").addEventListener("change", ({ target }) => target.checked && fillIn(target.value));

// On a slow line, one can be chosen before this script has come. After Back or a reload, the
// browser may have put back the boxes too.
const chosen = card.querySelector(".bases :checked");
const isFresh = performance.getEntriesByType("navigation")[0]?.type === "navigate";
if (isFresh && chosen && !chosen.defaultChecked) fillIn(chosen.value);

for (const button of document.querySelectorAll("[data-protection]")) {
  button.addEventListener("click", () => (boxes.prep_percent.value = button.dataset.protection));
}
