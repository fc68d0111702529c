// Shows one page of the review at a time. The address names it, so the browser's Back works.

const holder = document.getElementById("review");
const saving = document.getElementById("saving");

const pages = () => [...holder.querySelectorAll("section[data-step]")];
const shownPage = () => holder.querySelector("section[data-step]:not([hidden])");

export const current = () => holder.firstElementChild;

function focusOn(element, options) {
  const control = element.querySelector("[aria-invalid], input[type=radio]:checked") ?? element.querySelector("select, input, button");
  (control ?? element).focus(options);
}

function show(page) {
  pages().forEach((one) => (one.hidden = one !== page));
  holder.querySelectorAll("nav a").forEach((link) => {
    if (link.dataset.step === page.dataset.step) link.setAttribute("aria-current", "step");
    else link.removeAttribute("aria-current");
  });
  saving.hidden = page.id !== "check" || current().dataset.ready !== "True";
}

function goTo(id) {
  const target = holder.querySelector(`[id="${CSS.escape(id)}"]`);
  const page = target?.closest("section[data-step]");
  if (!page) return;
  show(page);
  if (target !== page) return focusOn(target);
  page.querySelector("h2").focus({ preventScroll: true });
  holder.scrollIntoView();
}

export function clear() {
  holder.replaceChildren();
  saving.hidden = true;
}

/** Draw a new review. Unless it starts afresh, the page, the folds and the focus stay as they were. */
export function draw(html, startsAfresh) {
  const pageId = shownPage()?.id;
  const focused = holder.contains(document.activeElement) ? document.activeElement : null;
  const focusedId = focused?.closest("[id]").id;
  const moved = focused?.dataset.move;
  const folds = new Map([...holder.querySelectorAll("details")].map(({ id, open }) => [id, open]));
  holder.innerHTML = html;
  const page = startsAfresh ? null : pages().find(({ id }) => id === pageId);
  if (!page) {
    history.replaceState(null, "", `#${current().dataset.start}`);
    return goTo(current().dataset.start);
  }
  holder.querySelectorAll("details").forEach((fold) => (fold.open = folds.get(fold.id) ?? fold.open));
  show(page);
  if (!focused) return;
  const same = moved ? page.querySelector(`[data-move="${moved}"]`) : document.getElementById(focusedId);
  if (same === page || !page.contains(same)) (page.querySelector("[data-open]") ? focusOn(page.querySelector("[data-open]")) : page.querySelector("h2").focus());
  else if (same.matches("details")) same.querySelector("summary").focus({ preventScroll: true });
  else focusOn(same, { preventScroll: true });
}

/** Go to the next page or the one before. An open question holds up only the way forward. */
export function move(by) {
  const page = shownPage();
  const open = by > 0 && page.querySelector("[data-open]");
  if (!open) return (location.hash = pages()[pages().indexOf(page) + by].id);
  page.querySelector(".unanswered").textContent = "Something on this page still needs an answer.";
  focusOn(open);
}

addEventListener("hashchange", () => goTo(location.hash.slice(1)));
holder.addEventListener("click", ({ target }) => {
  // The address may name it already, and then it does not change.
  if (target.closest("a")?.hash === location.hash) goTo(location.hash.slice(1));
});
