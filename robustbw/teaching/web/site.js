// The site's entry point.
import { all } from "./dom.js";
import { connectFigures } from "./figures.js";
import { connectCode } from "./page/code.js";
import { connectExercise, nameToggles } from "./page/exercises.js";
import { connectKeptGame, keepSettings } from "./page/games.js";
import { connectDownloads } from "./page/notebooks.js";
import { connectPredictions } from "./page/predictions.js";
import { connectProgress } from "./page/progress.js";
import { openWork } from "./page/store.js";
import { connectTransfer, warnOfUnkeptWork } from "./page/transfer.js";

document.addEventListener("DOMContentLoaded", () => {
  // A deck of slides keeps nothing, so that each class starts afresh.
  if (!document.getElementById("rb-book")) return connectFigures(document);
  openWork(warnOfUnkeptWork);
  connectFigures(document, connectKeptGame);
  all(document, ".rb-sliders[data-key]").forEach(keepSettings);
  all(document, ".rb-code").forEach(connectCode);
  all(document, ".rb-task").forEach(connectExercise);
  all(document, "#rb-transfer").forEach(connectTransfer);
  connectPredictions();
  connectDownloads();
  connectProgress();
  window.addEventListener("load", nameToggles); // their script runs after this one
});
