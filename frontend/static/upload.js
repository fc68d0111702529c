// The upload page. The files stay in the browser, and are sent again after each change of mind,
// so the server holds nothing of them between requests.

import { mappingIn } from "./answers.js";
import * as review from "./review.js";

const form = document.querySelector("#upload");
const [picker, chosen, saved, working, failure, saving] =
  ["files", "chosen", "saved", "working", "failure", "saving"].map((id) => document.getElementById(id));

// Above this size, a page's changes are gathered before the files are sent again.
const BYTES_TO_SEND_FREELY = 2_000_000;

const savedMapping = () => saved?.value || "{}";

const files = new Map();
let timesChosen = 0;
let lastMapping = savedMapping(); // the latest that the server accepted
let reviewedNames = []; // of the files that it is about
let request = null;
let sent = null; // the state that the latest request is about
let drawn = null; // and the state that the review shows
let startsAfresh = true;
let afterwards = null;
let isUsingArrows = false;
let isDrawing = false;
let clickEnded = Promise.resolve();

const totalBytes = () => [...files.values()].reduce((sum, file) => sum + file.size, 0);
const mapping = () => (review.current() ? mappingIn(review.current()) : lastMapping);
/** All that decides how the files are read. */
const state = () => JSON.stringify([timesChosen, form.elements.holds?.value, mapping()]);

function showAsIdle() {
  working.hidden = true;
  form.removeAttribute("aria-busy");
}

function abandonRequest() {
  const earlier = request;
  request = null;
  earlier?.abort();
  showAsIdle();
}

function afterRelease() {
  return new Promise((resolve) => {
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, () => setTimeout(resolve), { once: true });
  });
}

function fail(message) {
  failure.textContent = message;
  failure.hidden = !message;
  if (message) failure.scrollIntoView({ block: "nearest" });
}

function send(address, onReply) {
  const body = new FormData(form);
  [...body.keys()].filter((name) => name.startsWith("answer-")).forEach((name) => body.delete(name));
  body.set("mapping", mapping());
  sent = state();
  files.forEach((file) => body.append("files", file));
  const [bar, status] = [working.querySelector("progress"), working.querySelector("p")];

  abandonRequest();
  const mine = (request = new XMLHttpRequest());
  mine.upload.onprogress = ({ loaded, total }) => {
    bar.value = loaded / total;
    status.textContent = `Sending: ${Math.floor((100 * loaded) / total)}%`;
  };
  mine.upload.onload = () => {
    bar.removeAttribute("value");
    status.textContent = "Reading the files…";
  };
  mine.onloadend = async () => {
    await clickEnded;
    if (request !== mine) return;
    request = null;
    showAsIdle();
    if (mine.status && mine.status < 300) return onReply(mine.responseText);
    afterwards = null;
    fail(refusal(mine));
  };
  fail("");
  working.hidden = false;
  form.setAttribute("aria-busy", "true");
  mine.open("POST", document.body.dataset.root + address);
  mine.send(body);
}

function refusal(reply) {
  if (!reply.status) return "The files could not be sent. Check the connection; if you have edited a file, choose it again.";
  try {
    return JSON.parse(reply.responseText).detail;
  } catch {
    return `The server refused the files (${reply.status}).`;
  }
}

function showReview(html) {
  // To draw it would undo an answer that was given while it was on its way.
  if (state() !== sent) return afterwards && check();
  isDrawing = true; // Drawing takes the focus from a control, which is no answer.
  review.draw(html, startsAfresh);
  isDrawing = false;
  [drawn, lastMapping, reviewedNames] = [state(), mapping(), [...files.keys()]];
  const next = afterwards;
  [startsAfresh, afterwards] = [false, null];
  next?.();
}

function check() {
  const limit = Number(form.dataset.mostBytes);
  form.classList.toggle("reviewing", files.size > 0);
  if (files.size && totalBytes() <= limit) return send("/upload/review", showReview);
  abandonRequest();
  review.clear();
  fail(files.size ? `The files hold more than ${limit / 1e6} MB, which is the limit.` : "");
}

function checkIfChanged() {
  if (review.current() && state() !== (request ? sent : drawn)) check();
}

/** Do something as soon as the review shows every answer. */
function onceChecked(action) {
  checkIfChanged();
  if (request) afterwards = action;
  else action();
}

function answered(control) {
  // The last step must show what would be saved, and one pair of menus serves for every column.
  const cannotWait = control.closest("#check, [data-any-role]");
  if (totalBytes() <= BYTES_TO_SEND_FREELY || cannotWait) checkIfChanged();
}

function listFiles() {
  chosen.replaceChildren(
    ...[...files.keys()].map((name) => {
      const item = Object.assign(document.createElement("li"), { textContent: name });
      const remove = Object.assign(document.createElement("button"), { type: "button", className: "link", textContent: "Remove" });
      remove.setAttribute("aria-label", `Remove ${name}`);
      remove.addEventListener("click", () => files.delete(name) && listFiles());
      item.append(remove);
      return item;
    }),
  );
  timesChosen += 1;
  [startsAfresh, saving.hidden] = [true, true];
  check();
}

function takeChosenFiles() {
  // Answers wait for a file that is being put right. In another file, a code may mean anything.
  const isReturning = [...picker.files].some((file) => reviewedNames.includes(file.name));
  if (!files.size && !isReturning) lastMapping = savedMapping();
  [...picker.files].forEach((file) => files.set(file.name, file));
  form.elements.name.value ||= picker.files[0]?.name.replace(/\.\w+$/, "").replace(/^(people|contacts)$/i, "") ?? "";
  picker.value = "";
  listFiles();
}

function save() {
  const unticked = form.querySelector("[data-needed]:not(:checked)");
  if (!unticked) return send("/upload", (reply) => location.assign(JSON.parse(reply).location));
  fail(unticked.dataset.needed);
  unticked.focus();
}

// Arrow keys change a menu or a radio button at every step, so those wait for Enter or Tab.
form.addEventListener("keydown", (event) => {
  isUsingArrows = !["Enter", "Tab", " ", "Shift"].includes(event.key);
  if (event.key !== "Enter") return;
  if (event.target.matches("#review input")) event.preventDefault(); // It would press Save.
  answered(event.target);
});
form.addEventListener("pointerdown", ({ target, button }) => {
  isUsingArrows = false;
  // A click is lost if its control is drawn again between press and release. A menu that opens
  // may keep the release to itself.
  if (button === 0 && !target.closest("select")) clickEnded = afterRelease();
});
form.addEventListener("focusout", ({ target }) => isUsingArrows || isDrawing || answered(target));
form.addEventListener("change", ({ target }) => {
  if (target === picker) takeChosenFiles();
  else if (target === saved || target.name === "holds") {
    if (target === saved) {
      review.clear();
      lastMapping = savedMapping();
    }
    check();
  } else if (!isUsingArrows) answered(target);
});
form.addEventListener("click", ({ target }) => {
  if (target.matches("button[data-edits]")) {
    [...target.parentElement.children].forEach((other) => delete other.dataset.pressed);
    target.dataset.pressed = "yes";
    checkIfChanged();
  } else if (target.dataset.move) onceChecked(() => review.move(Number(target.dataset.move)));
});
addEventListener("hashchange", checkIfChanged);
form.addEventListener("submit", (event) => {
  event.preventDefault();
  // Only what the last step shows is saved.
  if (request || state() !== drawn) checkIfChanged();
  else if (!saving.hidden) save();
});

// On a slow line, files can be chosen before this script has come.
if (picker.files.length) takeChosenFiles();
