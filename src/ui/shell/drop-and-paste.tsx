import { FileDiff, FilePlus2, FileUp } from 'lucide-react';
import { useEffect, useState } from 'react';
import { compareWithFiles } from '../compare/actions';
import { filesAndFolders } from '../dropped-folders';
import { openFiles, openText, useStore } from '../store';

type Mode = 'replace' | 'add' | 'compare';

/** Outside the overlay's targets, the Compare view takes an input as the machine to compare with. */
function modeAt(target: EventTarget | null): Mode {
  const { place, isHome } = useStore.getState();
  const zone = target instanceof Element ? target.closest('[data-drop]')?.getAttribute('data-drop') : undefined;
  return (zone as Mode | undefined) ?? (place.view === 'compare' && !isHome ? 'compare' : 'replace');
}

function open(data: DataTransfer | null, mode: Mode): void {
  const text = data?.getData('text/plain');
  if (data?.files.length) {
    const files = filesAndFolders(data);
    void (mode === 'compare' ? compareWithFiles(files) : openFiles(files, mode));
  } else if (text?.trim())
    void (mode === 'compare' ? compareWithFiles([new File([text], 'pasted text')]) : openText(text, mode));
}

/** Takes a drop or a paste anywhere on the page. While a machine is open, a part of the page adds to it. */
export function DropAndPaste({ canAdd }: { canAdd: boolean }) {
  const [over, setOver] = useState<Mode>();
  const isComparing = useStore((state) => canAdd && state.place.view === 'compare');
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
      {isComparing && (
        <div data-drop="compare" data-over={over === 'compare'}>
          <FileDiff size={32} strokeWidth={1.5} /> Compare with this machine
        </div>
      )}
      <div data-drop="replace" data-over={over === 'replace'}>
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
