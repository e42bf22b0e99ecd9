import { Plus } from 'lucide-react';
import { useState, type SubmitEvent } from 'react';
import { useLine } from './fields';

export interface Blank {
  label: string;
  example?: string;
  options?: [string, string][];
  isOptional?: boolean;
}

/** Fills in the words that follow `command`. */
export function AddForm({ what, command, blanks }: { what: string; command: string; blanks: Blank[] }) {
  const { run, clear, alert } = useLine();
  const [isOpen, setOpen] = useState(false);
  const close = () => (setOpen(false), clear());
  async function submit(event: SubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    const words = [...new FormData(event.currentTarget).values()].map((word) => (word as string).replace(/\s/g, ''));
    if (await run([command, ...words].join(' '))) close();
  }
  if (!isOpen) {
    return (
      <button className="button quiet platform-add" onClick={() => setOpen(true)}>
        <Plus size={14} /> Add {what}
      </button>
    );
  }
  return (
    <form
      className="platform-settings"
      aria-label={`New ${what}`}
      onSubmit={(event) => void submit(event)}
      onKeyDown={({ key }) => key === 'Escape' && close()}
    >
      {blanks.map(({ label, example, options, isOptional }, index) => (
        <label key={label}>
          <span className="muted">{label}</span>
          {options ? (
            <select className="platform-field" name={label} autoFocus={index === 0}>
              {options.map(([value, text]) => (
                <option key={value} value={value}>
                  {text}
                </option>
              ))}
            </select>
          ) : (
            <input
              className="platform-field mono"
              name={label}
              placeholder={example}
              required={!isOptional}
              autoFocus={index === 0}
              autoComplete="off"
            />
          )}
        </label>
      ))}
      <div className="platform-actions">
        <button className="button primary">Add</button>
        <button className="button" type="button" onClick={close}>
          Cancel
        </button>
      </div>
      {alert}
    </form>
  );
}
