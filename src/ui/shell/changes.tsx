import { Pencil, Redo2, Undo2 } from 'lucide-react';
import { useEffect } from 'react';
import type { Overview } from '../../engine/session';
import { counted } from '../../pci/numbers';
import { runCommand } from '../run-command';

/** Says that the machine is no longer as the input had it, and undoes that a step at a time. */
export function Changes({ overview: { changes, canRedo } }: { overview: Overview }) {
  const canUndo = changes.length > 0;
  useEffect(() => {
    const onKeyDown = (event: KeyboardEvent) => {
      const isTyping =
        event.target instanceof HTMLElement &&
        (event.target.isContentEditable || !!(event.target as HTMLInputElement).value);
      if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== 'z' || isTyping) return;
      event.preventDefault();
      if (event.shiftKey ? canRedo : canUndo) void runCommand(event.shiftKey ? 'redo' : 'undo');
    };
    addEventListener('keydown', onKeyDown);
    return () => removeEventListener('keydown', onKeyDown);
  }, [canUndo, canRedo]);
  if (!canUndo && !canRedo) return null;
  return (
    <section className="notice changes" aria-label="Changes">
      <Pencil size={13} />
      <p className="clip" title={changes.join('\n')}>
        {canUndo ? (
          <>
            {counted(changes.length, 'change')} to this emulated copy. Last: <code>{changes.at(-1)}</code>
          </>
        ) : (
          'The machine is as the input has it.'
        )}
      </p>
      <button className="button" disabled={!canUndo} onClick={() => void runCommand('undo')}>
        <Undo2 size={14} /> Undo
      </button>
      <button className="button" disabled={!canRedo} onClick={() => void runCommand('redo')}>
        <Redo2 size={14} /> Redo
      </button>
    </section>
  );
}
