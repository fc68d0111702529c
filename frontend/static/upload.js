// The upload page. The files stay in the browser, and are sent again after each change of mind,
// so the server holds nothing of them between requests.

const form = document.querySelector("#upload");
const [picker, chosen, saved, working, failure, review, recheck, saving] =
  ["files", "chosen", "saved", "working", "failure", "review", "recheck", "saving"].map((id) => document.getElementById(id));

// Above this size, several changes are gathered before the files are sent again.
const BYTES_TO_SEND_FREELY = 2_000_000;

const files = new Map();
let mapping = {};
let request = null;

const totalBytes = () => [...files.values()].reduce((sum, file) => sum + file.size, 0);

function fail(message) {
  failure.textContent = message;
  failure.hidden = !message;
}

function send(address, onReply) {
  const body = new FormData(form);
  body.set("mapping", typeof mapping === "string" ? mapping : JSON.stringify(mapping));
  files.forEach((file) => body.append("files", file));
  const [bar, status] = [working.querySelector("progress"), working.querySelector("p")];

  request?.abort();
  const mine = (request = new XMLHttpRequest());
  mine.upload.onprogress = ({ loaded, total }) => {
    bar.value = loaded / total;
    status.textContent = `Sending: ${Math.floor((100 * loaded) / total)}%`;
  };
  mine.upload.onload = () => {
    bar.removeAttribute("value");
    status.textContent = "Reading the files…";
  };
  mine.onload = () => (mine.status < 300 ? onReply(mine.responseText) : fail(refusal(mine)));
  mine.onerror = () => fail("The files could not be sent. Check the connection; if you have edited a file, choose it again.");
  mine.onloadend = () => {
    if (request !== mine) return;
    working.hidden = true;
    form.removeAttribute("aria-busy");
    saving.querySelector("button").disabled = false;
  };
  fail("");
  // A bar that flashed up on every small change would make the page jump.
  working.hidden = totalBytes() <= BYTES_TO_SEND_FREELY && review.hasChildNodes();
  if (!working.hidden) working.scrollIntoView({ block: "nearest" });
  form.setAttribute("aria-busy", "true");
  saving.querySelector("button").disabled = true;
  mine.open("POST", document.body.dataset.root + address);
  mine.send(body);
}

function refusal(reply) {
  try {
    return JSON.parse(reply.responseText).detail;
  } catch {
    return `The server refused the files (${reply.status}).`;
  }
}

function showReview(html) {
  const { option, key, cell } = document.activeElement?.dataset ?? {};
  const opened = [...review.querySelectorAll("details[open]")].map(({ id }) => id);
  const isFirst = !review.hasChildNodes();
  review.innerHTML = html;
  // What saving would change, or the first question, must not wait below the fold.
  if (isFirst) chosen.scrollIntoView();
  const { dataset } = review.firstElementChild;
  mapping = JSON.parse(dataset.mapping);
  saving.hidden = dataset.ready !== "True";
  review.querySelectorAll("details").forEach((details) => (details.open = opened.includes(details.id)));
  const controls = [...review.querySelectorAll("[data-option]")];
  controls.find((c) => option && c.dataset.option === option && c.dataset.key === key && c.dataset.cell === cell)?.focus({ preventScroll: true });
}

function check() {
  recheck.hidden = true;
  const limit = Number(form.dataset.mostBytes);
  if (files.size && totalBytes() <= limit) return send("/upload/review", showReview);
  request?.abort();
  review.replaceChildren();
  saving.hidden = true;
  fail(files.size ? `The files hold more than ${limit / 1e6} MB, which is the limit.` : "");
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
  saving.hidden = true;
  check();
}

function record(control) {
  const { option, key, cell } = control.dataset;
  if (control.type === "checkbox") {
    // Every box counts, since the server may have ticked some.
    const ticked = review.querySelectorAll(`[data-option="${option}"]:checked`);
    mapping[option] = [...new Set([...ticked].map(({ value }) => value))];
    return;
  }
  // Undefined leaves the option out, so that the server works it out again.
  const value = (control.type === "number" ? Number(control.value) : JSON.parse(control.value)) ?? undefined;
  const given = control.value === "" ? undefined : value;
  const entry = cell === undefined ? given : { ...mapping[option]?.[key], [cell]: given };
  mapping[option] = key === undefined ? entry : { ...mapping[option], [key]: entry };
}

form.addEventListener("change", ({ target }) => {
  if (target === picker) {
    [...picker.files].forEach((file) => files.set(file.name, file));
    form.elements.name.value ||= picker.files[0]?.name.replace(/\.\w+$/, "").replace(/^(people|contacts)$/i, "") ?? "";
    picker.value = "";
    listFiles();
  } else if (target === saved || target.name === "holds") {
    mapping = target === saved ? saved.value || {} : mapping;
    check();
  } else if (target.dataset.option) {
    record(target);
    if (totalBytes() <= BYTES_TO_SEND_FREELY) return check();
    [recheck.hidden, saving.hidden] = [false, true];
  }
});
recheck.addEventListener("click", check);
form.addEventListener("submit", (event) => {
  event.preventDefault();
  const { confirmed } = form.elements;
  if (confirmed && !confirmed.checked) {
    fail("Check the guesses, and tick that they are right, before you save.");
    return confirmed.focus();
  }
  if (!saving.hidden) send("/upload", (reply) => location.assign(JSON.parse(reply).location));
});
