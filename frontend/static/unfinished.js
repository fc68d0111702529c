// Fills in each scenario's row when it finishes. Reloading the page would lose what was typed.

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const unfinished = () => [...document.querySelectorAll("tr[data-unfinished]")];

// The last row is the oldest, and so the next to finish.
for (let row; (row = unfinished().at(-1)); ) {
  await pause(1500);
  const reply = await fetch(row.dataset.unfinished).catch(() => null);
  if (!reply?.ok || reply.redirected) break;
  if (["queued", "running"].includes((await reply.json()).status)) continue;
  const text = await fetch(location.href).then((page) => page.text(), () => "");
  const now = new DOMParser().parseFromString(text, "text/html");
  for (const old of unfinished()) {
    const fresh = now.getElementById(old.id);
    if (!fresh) delete old.dataset.unfinished;
    else if (!fresh.dataset.unfinished) old.replaceWith(fresh);
  }
}
