import type { EditorView } from '@codemirror/view';
import { Check, CircleAlert, Download, TriangleAlert } from 'lucide-react';
import { useEffect, useEffectEvent, useRef } from 'react';
import type { Overview } from '../../engine/session';
import { counted } from '../../pci/numbers';
import { Message } from '../controls/message';
import { saveFile } from '../save-file';
import { editDraft, useDraft } from './draft';
import { createEditor, goToLine, markProblem } from './editor';
import './description.css';

export default function DescriptionPane({ overview }: { overview: Overview }) {
  const { text = overview.description ?? '', problem, isBuilding } = useDraft();
  const holder = useRef<HTMLDivElement>(null);
  const editor = useRef<EditorView>(undefined);
  const create = useEffectEvent(() => createEditor(holder.current!, text, editDraft));
  useEffect(() => {
    const view = (editor.current = create());
    return () => view.destroy();
  }, []);
  useEffect(() => markProblem(editor.current!, problem), [problem]);
  const save = () =>
    saveFile(`${overview.title.replace(/\.(?:pcilens\.json|\w{1,4})$/, '')}.yaml`, text, 'application/yaml');
  return (
    <section className="description" aria-label="Description">
      <div className="description-bar">
        <span className="muted clip" title="Tab indents. Escape, then Tab, leaves the editor.">
          <kbd>Ctrl</kbd> <kbd>Space</kbd> lists keys and parts
        </span>
        <button className="button" aria-label="Save the description" onClick={save}>
          <Download size={14} /> Save
        </button>
      </div>
      {/* Anywhere else in the page, a paste opens a new machine and a slash starts a search. */}
      <div
        className="description-text"
        ref={holder}
        onPaste={(event) => event.stopPropagation()}
        onKeyDown={(event) => event.key === '/' && event.stopPropagation()}
      />
      {overview.changes.length > 0 && (
        <p className="description-status has-changes">
          <TriangleAlert size={14} />
          <span>
            Typing here builds the machine afresh, without the {counted(overview.changes.length, 'change')} made since.
          </span>
        </p>
      )}
      <div className="description-status" role="status" data-wrong={!!problem} aria-busy={isBuilding}>
        {problem ? <CircleAlert size={14} /> : <Check size={14} />}
        {problem ? (
          <p>
            <button onClick={() => goToLine(editor.current!, problem.line)}>Line {problem.line}</button>:{' '}
            <Message text={problem.message} />
            <span className="muted">The picture and the share link keep the last good machine.</span>
          </p>
        ) : (
          <p>{counted(overview.functionCount, 'function')}</p>
        )}
      </div>
    </section>
  );
}
