import { useRef, useState } from 'react';
import { Message } from '../controls/message';
import { query } from '../query';
import { useAnswer } from '../use-answer';
import { Row, type Run } from './edits-row';

/** Takes a placeholder's BARs from the host's lspci output. Only the values reach the console line. */
export function HostDump({ id, word, run }: { id: string; word: string; run: Run }) {
  const [dump, setDump] = useState<{ content: string | File; version: number }>({ content: '', version: 0 });
  const picker = useRef<HTMLInputElement>(null);
  const { content, version } = dump;
  const found = useAnswer(content ? String(version) : undefined, () => query('edits', 'devicesInDump', id, content));
  const take = (next: string | File) => setDump({ content: next, version: version + 1 });
  return (
    <>
      <div className="edits-row">
        <span className="muted">Host dump</span>
        <div>
          <textarea
            className="mono"
            aria-label="Host dump"
            rows={1}
            placeholder={typeof content === 'string' ? 'Paste lspci -nnvv' : content.name}
            value={typeof content === 'string' ? content : ''}
            onChange={({ target }) => take(target.value)}
          />
          <button className="button" onClick={() => picker.current?.click()}>
            Pick a file
          </button>
          <input ref={picker} type="file" hidden onChange={({ target }) => take(target.files?.[0] ?? '')} />
        </div>
      </div>
      {found?.refusal && (
        <p className="edits-said" role="alert" data-refusal>
          <Message text={found.refusal} />
        </p>
      )}
      {found && found.devices.length > 0 && (
        <Row
          title="Host device"
          actions={['Take BARs']}
          run={run}
          keepsSpaces
          lineFor={({ words }) => `set-bars ${word} ${words}`}
        >
          <select name="words" aria-label="Host device">
            {found.devices.map(({ title, words }) => (
              <option key={title} value={words}>
                {title}
              </option>
            ))}
          </select>
        </Row>
      )}
    </>
  );
}
