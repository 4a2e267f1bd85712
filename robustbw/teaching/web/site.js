// The site's entry point.
import { all } from "./dom.js";
import { connectFigures } from "./figures.js";
import { theBook } from "./page/book.js";
import { LiveCode } from "./page/code.js";
import { connectExercise, connectKeptGame, keepSettings, nameToggles } from "./page/exercises.js";
import { connectDownloads } from "./page/notebooks.js";
import { connectPrediction, withholdSummary } from "./page/predictions.js";
import { connectProgress } from "./page/progress.js";
import { openWork } from "./page/store.js";
import { connectTransfer, warnOfUnkeptWork } from "./page/transfer.js";

document.addEventListener("DOMContentLoaded", () => {
  // A deck of slides keeps nothing, so that each class starts afresh.
  if (!document.getElementById("rb-book")) return connectFigures(document);
  openWork(warnOfUnkeptWork);
  connectFigures(document, connectKeptGame);
  all(document, ".rb-sliders[data-key]").forEach(keepSettings);
  if (theBook().runtime) for (const root of all(document, ".rb-code")) new LiveCode(root);
  all(document, ".rb-task").forEach(connectExercise);
  all(document, "#rb-transfer").forEach(connectTransfer);
  all(document, ".rb-options").forEach(connectPrediction);
  withholdSummary();
  connectDownloads();
  connectProgress();
  window.addEventListener("load", nameToggles); // their script runs after this one
});
