/** Controls that each run one console line, and show a refusal beside themselves. */
import { useId, useState, type ReactNode } from 'react';
import { Message } from '../controls/message';
import { runCommand } from '../run-command';

export function useLine() {
  const [refusal, setRefusal] = useState<string>();
  const id = useId();
  return {
    /** Resolves to whether the line was taken. */
    run: async (line: string): Promise<boolean> => {
      const result = await runCommand(line);
      const error = result?.output.find((each) => each.kind === 'error');
      setRefusal(error && 'text' in error ? error.text : undefined);
      return result !== undefined && !error;
    },
    clear: () => setRefusal(undefined),
    described: refusal === undefined ? {} : { 'aria-invalid': true, 'aria-describedby': id },
    alert: refusal !== undefined && (
      <span className="platform-refusal" role="alert" id={id}>
        <Message text={refusal} />
      </span>
    ),
  };
}

/** Enter or leaving it runs `command` with what was typed; Escape puts the value back. */
export function TextField({
  label,
  value,
  command,
  keepsSpaces,
}: {
  label: string;
  value: string;
  command: string;
  keepsSpaces?: boolean;
}) {
  const { run, clear, described, alert } = useLine();
  const [draft, setDraft] = useState<{ text: string; over: string; isSent?: boolean }>();
  const typed = draft?.over === value ? draft : undefined;
  async function commit() {
    if (!typed || typed.isSent || typed.text === value) return;
    setDraft({ ...typed, isSent: true });
    if (await run(`${command} ${keepsSpaces ? typed.text : typed.text.replace(/\s/g, '')}`)) setDraft(undefined);
  }
  return (
    <>
      <input
        className="platform-field mono"
        aria-label={label}
        spellCheck={false}
        autoComplete="off"
        value={typed?.text ?? value}
        {...(typed && described)}
        onChange={({ target }) => (setDraft({ text: target.value, over: value }), clear())}
        onBlur={() => void commit()}
        onKeyDown={({ key }) => {
          if (key === 'Enter') void commit();
          if (key === 'Escape') setDraft(undefined);
        }}
      />
      {typed && alert}
    </>
  );
}

export function Switch({ isOn, command, children }: { isOn: boolean; command: string; children: ReactNode }) {
  const { run, described, alert } = useLine();
  return (
    <div>
      <label className="platform-switch">
        <input
          type="checkbox"
          checked={isOn}
          {...described}
          onChange={() => void run(`${command} ${isOn ? 'off' : 'on'}`)}
        />
        <span>{children}</span>
      </label>
      {alert}
    </div>
  );
}

export function Choice(props: {
  label: string;
  value: string;
  options: [string, string][];
  disabled?: boolean;
  lineFor: (value: string) => string;
}) {
  const { run, described, alert } = useLine();
  return (
    <>
      <select
        className="platform-field"
        aria-label={props.label}
        value={props.value}
        disabled={props.disabled}
        {...described}
        onChange={({ target }) => void run(props.lineFor(target.value))}
      >
        {props.options.map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
      {alert}
    </>
  );
}

export function LineButton({ line, label, children }: { line: string; label?: string; children: ReactNode }) {
  const { run, alert } = useLine();
  return (
    <>
      <button
        className={label ? 'button quiet icon' : 'button'}
        aria-label={label}
        title={label}
        onClick={() => void run(line)}
      >
        {children}
      </button>
      {alert}
    </>
  );
}
