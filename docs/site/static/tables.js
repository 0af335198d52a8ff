// A telephone has no room for a table of sentences, so site.css shows each row as a card there.
document.addEventListener("DOMContentLoaded", () => {
  for (const table of document.querySelectorAll("table.docutils")) {
    const labels = [...table.querySelectorAll("th")].map((cell) => cell.textContent.trim());
    const cells = [...table.querySelectorAll("td")];
    // Two columns fit, unless one has a long word, such as a path in a recipe.
    const tooLong = labels.length > 2 ? /.{25}/s : /\S{25}/;
    if (labels.length > 1 && cells.some((cell) => tooLong.test(cell.textContent))) {
      table.classList.add("cards");
      for (const cell of cells) cell.dataset.label = labels[cell.cellIndex];
    }
  }
});
