import { useId, useRef, useState, type ClipboardEvent, type KeyboardEvent, type ReactNode } from 'react';
import { withEngine } from '../engine';
import { report } from '../store';
import { completed, runTyped, typedBefore } from './typed-lines';

const MOST_OFFERS = 40;
const MOST_ROWS = 4;

export function Prompt({ label, children }: { label: string; children: ReactNode }) {
  const id = useId();
  const box = useRef<HTMLTextAreaElement>(null);
  const [text, setText] = useState('');
  /** What Tab or a stopped script has to say about the text as it stands. */
  const [remark, setRemark] = useState<string>();
  /** How far back Up has gone, and what was being typed before. */
  const recall = useRef({ steps: 0, draft: '' });

  function show(next: string, nextRemark?: string) {
    setText(next);
    setRemark(nextRemark);
  }

  async function run(script: string) {
    show('');
    recall.current.steps = 0;
    const rest = await runTyped(script);
    if (rest) show(rest, 'Stopped at the refused line. Enter runs the rest, and Escape drops it.');
  }

  async function complete() {
    const words = await withEngine((engine) => engine.complete(text));
    if (box.current?.value !== text) return;
    const next = completed(text, words);
    const offers = words.slice(0, MOST_OFFERS).join('  ') + (words.length > MOST_OFFERS ? '  …' : '');
    show(next, words.length === 1 && next !== text ? undefined : offers || 'Nothing completes this.');
  }

  function step(by: number) {
    const steps = recall.current.steps + by;
    const draft = recall.current.steps === 0 ? text : recall.current.draft;
    const line = steps === 0 ? draft : steps > 0 ? typedBefore(steps) : undefined;
    if (line === undefined) return;
    recall.current = { steps, draft };
    show(line);
  }

  function onKeyDown(event: KeyboardEvent<HTMLTextAreaElement>) {
    const { key, shiftKey, ctrlKey, altKey, metaKey } = event;
    if (shiftKey || ctrlKey || altKey || metaKey || event.nativeEvent.isComposing) return;
    const isOneLine = !text.includes('\n');
    // Tab moves on from an empty box, and once it has nothing more to add.
    const canComplete =
      isOneLine && text.trim() !== '' && remark === undefined && event.currentTarget.selectionStart === text.length;
    if (key === 'Enter') void run(text);
    else if (key === 'Tab' && canComplete) complete().catch(report);
    else if (key === 'ArrowUp' && isOneLine) step(1);
    else if (key === 'ArrowDown' && isOneLine) step(-1);
    else if (key === 'Escape' && text) show('');
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  function onPaste(event: ClipboardEvent<HTMLTextAreaElement>) {
    if (event.clipboardData.files.length > 0) return;
    // The page would open the text as a machine.
    event.stopPropagation();
    event.preventDefault();
    const pasted = event.clipboardData.getData('text/plain').replace(/[\r\n]+$/, '');
    const input = event.currentTarget;
    input.setRangeText(pasted, input.selectionStart, input.selectionEnd, 'end');
    if (pasted.includes('\n')) void run(input.value);
    else show(input.value);
  }

  return (
    <>
      <div className="console-remark mono" role="status">
        {remark}
      </div>
      <div className="prompt">
        <span className="mono" id={id}>
          {label}
        </span>
        <textarea
          ref={box}
          className="mono"
          aria-label="Command"
          aria-describedby={id}
          placeholder="A setpci line, or help"
          rows={Math.min(MOST_ROWS, text.split('\n').length)}
          wrap="off"
          autoFocus
          autoCapitalize="off"
          autoComplete="off"
          autoCorrect="off"
          spellCheck={false}
          enterKeyHint="send"
          value={text}
          onChange={({ target }) => show(target.value)}
          onKeyDown={onKeyDown}
          onPaste={onPaste}
        />
        {children}
      </div>
    </>
  );
}
