// CodeMirror, set up for the book. The build bundles this, and web/page/code.js loads it on demand.
import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { pythonLanguage } from "@codemirror/lang-python";
import * as language from "@codemirror/language";
import { Annotation, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";

/**
 * @typedef {object} Options
 * @property {HTMLElement} parent
 * @property {string} code
 * @property {Record<string, string>} attributes For the text box.
 * @property {(code: string) => void} onEdit
 * @property {() => void} onRun
 */
/** @typedef {ReturnType<typeof makeEditor>} Editor */

const notTyped = Annotation.define();
/** @type {import("@codemirror/state").StateEffectType<number>} */
const faultAt = StateEffect.define();

// The line that an error points to, until the next edit.
const faultyLine = StateField.define({
  create: () => Decoration.none,
  update(marks, { effects, docChanged, newDoc }) {
    const line = effects.find((effect) => effect.is(faultAt))?.value;
    if (line === undefined) return docChanged ? Decoration.none : marks;
    if (line < 1 || line > newDoc.lines) return Decoration.none;
    return Decoration.set(Decoration.line({ class: "rb-fault" }).range(newDoc.line(line).from));
  },
  provide: (field) => EditorView.decorations.from(field),
});

/**
 * CodeMirror's own Escape waits for only two seconds, and not at all if something is selected.
 * @param {EditorView} view
 */
function letTabLeave(view) {
  view.setTabFocusMode(600_000); // milliseconds; any other key ends it
  return true;
}

/** @param {Options} options */
export function makeEditor({ parent, code, attributes, onEdit, onRun }) {
  const run = () => {
    onRun();
    return true;
  };
  const view = new EditorView({
    parent,
    doc: code,
    extensions: [
      keymap.of([
        { key: "Shift-Enter", run },
        { key: "Mod-Enter", run },
        { key: "Escape", run: letTabLeave },
      ]),
      keymap.of([indentWithTab, ...defaultKeymap, ...historyKeymap]),
      history(),
      lineNumbers(),
      pythonLanguage,
      language.indentUnit.of("    "),
      language.indentOnInput(),
      language.bracketMatching(),
      language.syntaxHighlighting(classHighlighter),
      faultyLine,
      EditorView.contentAttributes.of(attributes),
      EditorView.updateListener.of(({ docChanged, transactions, state }) => {
        if (docChanged && !transactions[0].annotation(notTyped)) onEdit(state.doc.toString());
      }),
    ],
  });
  return {
    /** @param {string} text Undo brings back what this replaces. */
    show(text) {
      if (text === view.state.doc.toString()) return;
      const changes = { from: 0, to: view.state.doc.length, insert: text };
      view.dispatch({ changes, annotations: notTyped.of(true) });
    },
    /** @param {number} line From 1, or 0 for none. */
    markFault: (line) => view.dispatch({ effects: faultAt.of(line) }),
    /** @param {number[]} ends Of the selection, in characters from the start. One is a cursor. */
    focus(ends) {
      const [anchor, head] = ends.map((end) => Math.min(end, view.state.doc.length));
      view.dispatch({ selection: { anchor, head } });
      view.focus();
    },
  };
}
