// A telephone has no room for a table of sentences, so site.css shows each row as a card there.
document.addEventListener("DOMContentLoaded", () => {
  for (const table of document.querySelectorAll("table.docutils")) {
    const labels = [...table.querySelectorAll("th")].map((cell) => cell.textContent.trim());
    const cells = [...table.querySelectorAll("td")];
    if (labels.length > 2 && cells.some((cell) => cell.textContent.length > 24)) {
      table.classList.add("cards");
      for (const cell of cells) cell.dataset.label = labels[cell.cellIndex];
    }
  }
});
