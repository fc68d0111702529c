// Choosing a basis puts its values into the boxes, so that what is shown is what is used.

const card = document.querySelector("[data-bases]");
const bases = JSON.parse(card.dataset.bases);
const boxes = card.closest("form").elements;

card.querySelector(".bases").addEventListener("change", ({ target }) => {
  if (!target.checked) return;
  for (const [name, value] of Object.entries(bases[target.value])) {
    if (name === "success_percent" && boxes.success_by_person.value) continue;
    boxes[name].value = value;
    boxes[name].dispatchEvent(new Event("change"));
  }
});

for (const button of document.querySelectorAll("[data-protection]")) {
  button.addEventListener("click", () => (boxes.prep_percent.value = button.dataset.protection));
}
