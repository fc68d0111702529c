// The planner's answers. Each control of the review carries its edits to the mapping, and those
// that have been changed since the review was drawn are applied to the mapping that it came with.

const parsed = (text) => JSON.parse(text ?? "[]");

function editsOf(control) {
  const { edits, editsCleared, path, pressed } = control.dataset;
  if (control.matches("[data-any-role] select")) {
    const [column, role] = control.closest("[data-any-role]").querySelectorAll("select");
    return control === role && role.value ? [{ path: ["columns", Number(column.value)], value: role.value }] : [];
  }
  if (control.matches("select")) {
    const [option] = control.selectedOptions;
    return option.defaultSelected ? [] : parsed(option.dataset.edits);
  }
  if (control.matches("button")) return pressed ? parsed(edits) : [];
  if (path) {
    const value = control.value === "" ? null : Number(control.value);
    return control.value === control.defaultValue ? [] : [{ path: parsed(path), value }];
  }
  if (control.checked === control.defaultChecked) return [];
  return parsed(control.checked ? edits : editsCleared);
}

// A number in a path stands for a column, which has a key in each table that shares it.
function apply(entries, [step, ...rest], edit, keys) {
  for (const key of typeof step === "number" ? keys[step] : [step]) {
    if (rest.length) apply((entries[key] ??= Object.create(null)), rest, edit, keys);
    else if ("value" in edit) entries[key] = edit.value ?? undefined;
    else {
      const item = JSON.stringify(edit.add ?? edit.remove);
      const others = (entries[key] ?? []).filter((one) => JSON.stringify(one) !== item);
      entries[key] = "add" in edit ? [...others, edit.add] : others;
    }
  }
}

// Without a prototype, a header or a cell such as "constructor" is a key like any other.
const bare = (_, value) => (value && typeof value === "object" && !Array.isArray(value) ? Object.assign(Object.create(null), value) : value);

/** The mapping with every answer in a review, as JSON. */
export function mappingIn(review) {
  const mapping = JSON.parse(review.dataset.mapping, bare);
  const keys = parsed(review.dataset.keys);
  const edits = [...review.querySelectorAll("select, input, button")].flatMap(editsOf);
  edits.sort((one, other) => Boolean(other.isFallback) - Boolean(one.isFallback));
  edits.forEach((edit) => apply(mapping, edit.path, edit, keys));
  return JSON.stringify(mapping);
}
