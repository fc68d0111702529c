// The first page of a result: its ways to the other pages.

const pageOf = (name) => document.querySelector(`.tabs a[href$="/${name}"]`)?.href;

// The id goes to the map through this tab's storage, so that it is in no address.
for (const button of document.querySelectorAll("[data-person]")) {
  button.addEventListener("click", () => {
    sessionStorage.setItem("castplan-person", button.dataset.person);
    location.assign(pageOf("map"));
  });
}

// Bookmarks may point at sections that are pages of their own.
const moved = { "#assumptions": "evidence", "#needs": "groups", "#map": "map" }[location.hash];
if (moved && pageOf(moved)) location.replace(pageOf(moved));
