// Makes a cell or an exercise's stub editable and runnable. It stays the book's plain code until
// the reader turns to it, and only then is the editor fetched.
import { all, make, makeButton, one } from "../dom.js";
import { inSite, loadScript, theBook } from "./book.js";
import { addOutput, faultyLineIn } from "./output.js";
import { startJob, stopJob, wakePython } from "./python.js";
import { follow, keep, keepVerdict, replaceAnswer, workAt } from "./store.js";
import { makeVersions } from "./versions.js";

const KEYS = "Shift+Enter runs. Tab indents. To leave the editor, press Esc and then Tab.";
const UNDO = "Bring mine back";
const ONLY_FOR_WORKING = "This is only your working. The check keeps the book’s numbers.";
const THE_BOOKS = "This is the book’s result. It does not follow your changes to the code above.";
const NO_EDITOR =
  "The editor could not be fetched. Check your connection and try again, or download the " +
  "notebook from the menu at the top.";

/** @type {Promise<unknown> | undefined} */
let editorFetched;
/** In the order of the page. @type {LiveCode[]} */
const liveCodes = [];

export class LiveCode {
  /** @type {import("../../../../book/_ext/robustbw_page/editor.js").Editor | undefined} */
  editor;
  /** @type {import("./python.js").Job | undefined} */
  job;
  whenDone = "";

  /** @param {HTMLElement} root The mark that robustbw_site/live.py puts after the code. */
  constructor(root) {
    this.root = root;
    this.key = root.dataset.key ?? "";
    this.isExercise = this.key.startsWith("check/");
    this.cell = /** @type {HTMLElement} */ (root.closest(".cell"));
    this.original = (one(this.cell, ".cell_input pre").textContent ?? "").trimEnd();
    this.code = this.original;

    this.yours = make("pre", { class: "rb-yours" });
    this.status = make("span", { class: "rb-status", role: "status" });
    this.output = make("div", { class: "rb-output tex2jax_ignore mathjax_ignore" });
    this.buttons = {
      run: makeButton("Run", () => this.run()),
      stop: makeButton("Stop", () => this.stop()),
      edit: makeButton("Edit", () => this.edit(this.startingPlace())),
      back: makeButton("Put back", () => this.putBack()),
    };
    const bar = make("div", { class: "rb-buttons" }, ...Object.values(this.buttons), this.status);
    root.append(this.yours, bar, makeVersions(this.key));
    one(this.cell, ".cell_input").after(this.output);
    for (const plain of all(this.cell, ".cell_input pre")) {
      plain.addEventListener("click", () => this.editAtClick(plain));
    }
    // The site would turn the page on an arrow key, and start a search on a slash.
    root.addEventListener("keydown", (event) => event.stopPropagation());
    liveCodes.push(this);
    follow(this.key, ({ answer }) => this.show(answer ?? this.original));
  }

  /** @param {string} code */
  show(code) {
    const isNew = code !== this.code;
    this.code = code;
    this.yours.textContent = code;
    this.editor?.show(code);
    this.cell.classList.toggle("rb-changed", code !== this.original);
    this.offer();
    if (!isNew) return;
    markTheBooksResults();
    this.outdate("The code has changed since this ran.");
    if (!this.job && !this.output.hasChildNodes()) this.status.textContent = this.reminder();
    for (const later of this.isExercise ? [] : liveCodes.slice(liveCodes.indexOf(this) + 1)) {
      if (!later.isExercise) later.outdate("A cell above has changed since this ran.");
    }
  }

  reminder() {
    if (this.isExercise || this.code === this.original) return "";
    const isGiven = this.cell.matches(".tag_exercise");
    return isGiven ? ONLY_FOR_WORKING : "You have changed this. Run it to see the result.";
  }

  /** @param {string} reason */
  outdate(reason) {
    if (!this.job && !this.output.hasChildNodes()) return;
    this.output.classList.add("rb-outdated");
    this.whenDone = reason;
    if (!this.job) this.status.textContent = reason;
  }

  /** Show the buttons that make sense now, without taking the focus off the page. */
  offer() {
    const { run, stop, edit, back } = this.buttons;
    const focused = document.activeElement;
    const isOriginal = this.code === this.original && !this.output.hasChildNodes();
    const canUndo = isOriginal && workAt(this.key).earlier !== undefined;
    run.setAttribute("aria-disabled", String(Boolean(this.job)));
    stop.hidden = !this.job;
    edit.hidden = Boolean(this.editor);
    back.hidden = isOriginal && !canUndo;
    const putBack = this.isExercise ? "Start again" : "Put back";
    back.textContent = canUndo ? UNDO : putBack;
    if ([stop, edit, back].some((button) => button === focused && button.hidden)) run.focus();
  }

  /** An answer begins by typing over the stub's dots. */
  startingPlace() {
    const dots = this.code.indexOf("...");
    return dots < 0 ? [0] : [dots, dots + 3];
  }

  /** @param {HTMLElement} plain */
  editAtClick(plain) {
    const selection = getSelection();
    if (selection?.toString()) return; // the reader is copying
    const before = new Range();
    before.setStart(plain, 0);
    if (selection?.anchorNode && plain.contains(selection.anchorNode)) {
      before.setEnd(selection.anchorNode, selection.anchorOffset);
    }
    this.edit([before.toString().length]);
  }

  /** @param {number[]} [place] What to select. Without it, the focus stays where it is. */
  async edit(place) {
    try {
      editorFetched ??= loadScript(inSite(`${theBook().runtime}/editor.js`));
      await editorFetched;
    } catch {
      editorFetched = undefined;
      if (place) this.status.textContent = NO_EDITOR; // a run reports its own failure
      return;
    }
    this.editor ??= this.makeEditor();
    this.cell.classList.add("rb-editing");
    if (place !== undefined) this.editor?.focus(place);
    this.offer();
  }

  makeEditor() {
    const id = `rb-keys-${this.key}`;
    const parent = make("div", { class: "rb-editor tex2jax_ignore mathjax_ignore" });
    this.yours.after(parent, make("p", { class: "rb-aside", id }, KEYS));
    const label = this.isExercise ? "Your answer, in Python" : "This cell's Python";
    return Reflect.get(window, "rbEditor").makeEditor({
      parent,
      code: this.code,
      attributes: { "aria-label": label, "aria-describedby": id },
      onRun: () => this.run(),
      onEdit: (/** @type {string} */ code) => {
        keep(this.key, { answer: code === this.original ? undefined : code });
        wakePython();
      },
    });
  }

  run() {
    if (this.job) return;
    const edits = { [this.key]: this.code };
    for (const { key, code, original, isExercise } of this.isExercise ? [] : liveCodes) {
      if (!isExercise && code !== original) edits[key] = code;
    }
    this.clearOutput();
    const isGiven = this.cell.matches(".tag_exercise.rb-changed");
    this.whenDone = isGiven ? ONLY_FOR_WORKING : "Finished.";
    this.job = { key: this.key, edits, hear: (kind, text) => this.hear(kind, text) };
    this.offer();
    this.edit();
    startJob(this.job);
  }

  /**
   * @param {string} kind
   * @param {string} text
   */
  hear(kind, text) {
    if (kind === "status") this.status.textContent = text;
    else if (kind === "ran") this.cell.classList.add("rb-has-run");
    else if (kind === "redrawn") {
      // A caption speaks of the book's figure, so it goes if the reader's may differ.
      for (const { classList } of this.figures()) classList.add("rb-has-run", `rb-${text}`);
    } else if (kind === "done") {
      this.job = undefined;
      this.status.textContent = this.whenDone;
      this.offer();
    } else {
      addOutput(this.output, kind, text);
      if (kind === "error" || kind === "verdict") this.editor?.markFault(faultyLineIn(text));
      if (kind === "error" || (kind === "verdict" && faultyLineIn(text))) {
        this.whenDone = "The run ended with an error.";
      }
      if (kind === "verdict" || (kind === "error" && faultyLineIn(text))) {
        // The reader may have typed on since the run began.
        keepVerdict(this.key, this.job?.edits[this.key] ?? "", text.startsWith("✓"));
      }
    }
  }

  stop() {
    if (!this.job) return;
    stopJob(this.job);
    this.status.textContent = "Stopped.";
  }

  clearOutput() {
    this.output.replaceChildren();
    this.output.classList.remove("rb-outdated");
    for (const { classList } of [this.cell, ...this.figures()]) {
      classList.remove("rb-has-run", "rb-theirs");
    }
    this.editor?.markFault(0);
  }

  /** Return the hidden cells that follow this one, and draw what it has computed. */
  figures() {
    const cells = Array.from(this.cell.parentElement?.children ?? []);
    const next = cells.indexOf(this.cell) + 1;
    return cells.slice(next, next + Number(this.root.dataset.figures));
  }

  putBack() {
    const isUndo = this.buttons.back.textContent === UNDO;
    this.stop();
    this.clearOutput();
    replaceAnswer(this.key, isUndo ? workAt(this.key).earlier?.at(-1) : undefined);
    this.status.textContent = this.reminder();
  }
}

/** An edit may change any name, so every result from there to the end of the page is marked. */
function markTheBooksResults() {
  let isEdited = false;
  for (const cell of all(document, ".cell:not(.tag_answer)")) {
    isEdited ||= cell.matches(".rb-changed");
    for (const result of all(cell, ".cell_output:not(:has(.rb-game))")) {
      const mark = result.querySelector(".rb-the-books");
      if (!isEdited) mark?.remove();
      else if (!mark) result.prepend(make("p", { class: "rb-the-books" }, THE_BOOKS));
    }
  }
}
