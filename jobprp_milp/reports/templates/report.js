// Finding and printing. Without scripts the report still shows and prints everything.
const batches = [...document.querySelectorAll(".batch")];
const find = document.getElementById("find");
const found = document.getElementById("found");
const MOST_MARKED = 200;
let texts; // per batch, per row: its cells in lower case, but for stop, tote and quantity

function rowsOf(batch) {
  return batch.querySelector("tbody").rows;
}

function searchable(row) {
  const [, location, order, , ...further] = row.children;
  return [location, order, ...further.slice(0, -1)].map((cell) => cell.textContent.toLowerCase());
}

function filter() {
  const wanted = find.value.trim().toLowerCase();
  texts ??= batches.map((batch) => Array.from(rowsOf(batch), searchable));
  // Order 7 should not bring up 17 and 70 as well, so parts count only where nothing equals it.
  const equal = (row) => row.includes(wanted);
  const partial = (row) => row.some((text) => text.includes(wanted));
  const matches = wanted && texts.some((rows) => rows.some(equal)) ? equal : partial;
  for (const row of document.querySelectorAll(".match")) row.classList.remove("match");
  let shown = 0;
  batches.forEach((batch, index) => {
    batch.hidden = !texts[index].some(matches);
    if (batch.hidden || ++shown > MOST_MARKED || !wanted) return;
    texts[index].forEach((row, line) => matches(row) && rowsOf(batch)[line].classList.add("match"));
  });
  document.body.classList.toggle("filtered", wanted !== "");
  found.value = wanted ? `${shown} of ${batches.length} batches` : "";
}

function printOnly(batch) {
  batch.classList.add("chosen");
  document.body.classList.add("single");
  print();
}

addEventListener("afterprint", () => {
  document.querySelector(".chosen")?.classList.remove("chosen");
  document.body.classList.remove("single");
});

document.addEventListener("click", ({ target }) => {
  if (target.id === "print") print();
  else if (target.matches(".batch button")) printOnly(target.closest(".batch"));
  else if (target.closest("header a") && find.value) {
    find.value = ""; // The link's batch may be among the hidden ones.
    filter();
  }
});

let typing;
find.addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(() => {
    filter();
    const top = document.querySelector("header").offsetHeight;
    if (scrollY > top) scrollTo(0, top);
  }, 150);
});
document.querySelector("nav").hidden = false;
