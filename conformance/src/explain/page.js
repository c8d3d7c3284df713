const source = document.getElementById("source");
const trees = document.getElementById("trees");
const from = (element) => Number(element.dataset.from);
const to = (element) => Number(element.dataset.to);
const depth = (element) => Number(element.dataset.depth);
const covers = (outer, inner) => from(outer) <= from(inner) && to(inner) <= to(outer);

function mark(element) {
  for (const piece of source.children) {
    piece.classList.toggle("marked", element !== undefined && covers(element, piece));
  }
}

function pointAtStep(event) {
  const step = event.target.closest(".step");
  if (!step) return;
  mark(step);
  source.querySelector(".marked")?.scrollIntoView({ block: "nearest" });
}

function fold(step) {
  if (!step?.ariaExpanded) return;
  step.ariaExpanded = String(step.ariaExpanded === "false");
  let foldedAt = Infinity;
  for (const row of step.parentElement.querySelectorAll(".step")) {
    row.hidden = depth(row) > foldedAt;
    if (!row.hidden) foldedAt = row.ariaExpanded === "false" ? depth(row) : Infinity;
  }
}

trees.addEventListener("mouseover", pointAtStep);
trees.addEventListener("focusin", pointAtStep);
trees.addEventListener("click", (event) => fold(event.target.closest(".step")));
trees.addEventListener("keydown", (event) => event.key === "Enter" && fold(event.target));
source.addEventListener("mouseover", (event) => {
  // Subterms are listed outermost first.
  const subterm = [...document.getElementById("types").children].findLast((type) => covers(type, event.target));
  mark(subterm);
  if (subterm) document.getElementById("type").textContent = subterm.textContent;
});
