import { FilePlus2, FileUp } from 'lucide-react';
import { useEffect, useState } from 'react';
import { filesAndFolders } from '../dropped-folders';
import { openFiles, openText } from '../store';

const modeAt = (target: EventTarget | null) =>
  target instanceof Element && target.closest('[data-drop="add"]') ? 'add' : 'replace';

function open(data: DataTransfer | null, mode: 'replace' | 'add'): void {
  const text = data?.getData('text/plain');
  if (data?.files.length) void openFiles(filesAndFolders(data), mode);
  else if (text?.trim()) void openText(text, mode);
}

/** Takes a drop or a paste anywhere on the page. While a machine is open, half of the page adds to it. */
export function DropAndPaste({ canAdd }: { canAdd: boolean }) {
  const [over, setOver] = useState<'replace' | 'add'>();
  useEffect(() => {
    const listeners = new AbortController();
    const on = <Type extends keyof WindowEventMap>(type: Type, listener: (event: WindowEventMap[Type]) => void) =>
      addEventListener(type, listener, listeners);
    // Dragging a link or some text within the page is not opening it.
    let isFromPage = false;
    on('dragstart', () => (isFromPage = true));
    on('dragend', () => (isFromPage = false));
    // The overlay appears under the pointer, and a drop straight after entering it would otherwise be refused.
    on('dragenter', (event) => isFromPage || event.preventDefault());
    on('dragover', (event) => {
      if (isFromPage) return;
      event.preventDefault();
      setOver(modeAt(event.target));
    });
    on('dragleave', (event) => event.relatedTarget ?? setOver(undefined));
    on('drop', (event) => {
      if (isFromPage) return;
      event.preventDefault();
      setOver(undefined);
      open(event.dataTransfer, modeAt(event.target));
    });
    on('paste', (event) => {
      // One line pasted into a box is meant for that box.
      if (event.target instanceof HTMLInputElement && !event.clipboardData?.getData('text/plain').trim().includes('\n'))
        return;
      event.preventDefault();
      open(event.clipboardData, modeAt(document.activeElement));
    });
    return () => listeners.abort();
  }, []);
  if (!over) return null;
  return (
    <div className="drop-overlay" aria-hidden>
      <div data-over={over === 'replace'}>
        <FileUp size={32} strokeWidth={1.5} /> {canAdd ? 'Open as a new machine' : 'Drop to open'}
      </div>
      {canAdd && (
        <div data-drop="add" data-over={over === 'add'}>
          <FilePlus2 size={32} strokeWidth={1.5} /> Add to this machine
        </div>
      )}
    </div>
  );
}
