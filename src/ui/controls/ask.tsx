import { FilePlus2 } from 'lucide-react';
import { BEST_COMMAND } from '../../pci/problems';
import { Command } from './command';
import { Message } from './message';
import { OpenButton } from './open-button';

/** Says what the input cannot answer and which command can, and takes that command's output. */
export function Ask({ children }: { children: string }) {
  return (
    <div className="ask" data-drop="add">
      <p>
        <Message text={children} />
      </p>
      <Command text={BEST_COMMAND} />
      <OpenButton mode="add" className="button">
        <FilePlus2 size={14} /> Add its output
      </OpenButton>
    </div>
  );
}
