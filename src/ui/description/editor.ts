/** CodeMirror, set up for descriptions. */
import { acceptCompletion, autocompletion, startCompletion, type CompletionSource } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap, indentWithTab } from '@codemirror/commands';
import { yaml } from '@codemirror/lang-yaml';
import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { setDiagnostics } from '@codemirror/lint';
import { EditorView, highlightActiveLine, keymap, lineNumbers } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { query } from '../query';
import type { Problem } from './draft';

const complete: CompletionSource = async (context) => {
  if (!context.explicit && !context.matchBefore(/(?:\w[\w-]*|: |- )$/)) return null;
  const { from, options } = await query('description', 'completions', context.state.doc.toString(), context.pos);
  return {
    from,
    validFor: /^[\w-]*$/,
    options: options.map(({ label, about, text }) => ({
      label,
      detail: about,
      apply: text,
      type: /[ -]$/.test(text) ? 'key' : 'value',
    })),
  };
};

const colours = HighlightStyle.define([
  { tag: tags.propertyName, color: 'var(--accent)' },
  { tag: [tags.comment, tags.punctuation, tags.meta], color: 'var(--muted)' },
  { tag: tags.labelName, color: 'var(--changed)' },
]);

export function createEditor(parent: HTMLElement, text: string, onChange: (text: string) => void): EditorView {
  return new EditorView({
    parent,
    doc: text,
    extensions: [
      lineNumbers(),
      highlightActiveLine(),
      history(),
      yaml(),
      syntaxHighlighting(colours),
      autocompletion({ override: [complete], icons: false, activateOnCompletion: ({ type }) => type === 'key' }),
      keymap.of([
        { key: 'Tab', run: acceptCompletion },
        { key: 'Alt-Space', run: startCompletion },
        indentWithTab,
        ...defaultKeymap,
        ...historyKeymap,
      ]),
      EditorView.contentAttributes.of({ 'aria-label': 'Machine description', tabindex: '0' }),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && onChange(state.doc.toString())),
    ],
  });
}

function rangeOfLine({ state: { doc } }: EditorView, number: number) {
  const { from, to, text } = doc.line(Math.min(number, doc.lines));
  return { from: from + Math.max(0, text.search(/\S/)), to };
}

export function markProblem(view: EditorView, problem: Problem | undefined): void {
  const marks = problem && [
    { ...rangeOfLine(view, problem.line), severity: 'error' as const, message: problem.message.replaceAll('`', '') },
  ];
  // The message takes its room from the editor, and could push the cursor out of sight.
  view.dispatch(setDiagnostics(view.state, marks ?? []), { scrollIntoView: view.hasFocus });
}

export function goToLine(view: EditorView, line: number): void {
  view.dispatch({ selection: { anchor: rangeOfLine(view, line).to }, scrollIntoView: true });
  view.focus();
}
