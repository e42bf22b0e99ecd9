import { Eraser, X } from 'lucide-react';
import { useLayoutEffect, useRef } from 'react';
import { useTranscript } from '../run-command';
import { go } from '../store';
import './console.css';
import { Entry } from './entry';
import { FirstUse } from './first-use';
import { Prompt } from './prompt';
import { clearTranscript, promptFor } from './typed-lines';

export default function Console() {
  const entries = useTranscript((state) => state.entries);
  const processor = useTranscript((state) => state.settings.processor);
  const log = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    log.current?.scrollTo({ top: entries.length > 0 ? log.current.scrollHeight : 0 });
  }, [entries]);
  return (
    <section className="console" aria-label="Console">
      <div ref={log} className="transcript" role="log" aria-label="Transcript" tabIndex={0}>
        {entries.length === 0 && <FirstUse />}
        {entries.map(({ key, line, output }) => (
          <Entry key={key} line={line} output={output} />
        ))}
      </div>
      <Prompt label={promptFor(processor)}>
        <button className="button quiet icon" aria-label="Clear the transcript" title="Clear" onClick={clearTranscript}>
          <Eraser size={14} />
        </button>
        <button
          className="button quiet icon"
          aria-label="Close the console"
          title="Close"
          onClick={() => go({ console: false }, 'replace')}
        >
          <X size={14} />
        </button>
      </Prompt>
    </section>
  );
}
