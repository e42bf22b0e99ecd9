import { useState } from 'react';
import { runCommand } from '../run-command';
import type { Status } from './bring-up';

export function ModelOptions({ status: { model, options }, address }: { status: Status; address: string }) {
  const [refusal, setRefusal] = useState<string>();
  async function set(word: string, typed: string) {
    // Anything but a value's own characters would be read as more of the console line.
    const value =
      typed
        .trim()
        .replace(/[\s,]+/g, ',')
        .replace(/[^\w,]/g, '?') || 'none';
    const error = (await runCommand(`model ${address} ${word}=${value}`))?.output.find(({ kind }) => kind === 'error');
    setRefusal(error && 'text' in error ? error.text : undefined);
  }
  return (
    <details className="model-options">
      <summary>
        Modelled {model} <span className="muted">no input holds these registers</span>
      </summary>
      {options.map(({ word, label, kind, value }) => (
        <label key={word}>
          {label}
          {kind === 'switch' ? (
            <input
              type="checkbox"
              checked={value === 'yes'}
              onChange={({ target }) => void set(word, target.checked ? 'yes' : 'no')}
            />
          ) : (
            <span className="input">
              <input
                key={value}
                className="mono"
                defaultValue={value}
                spellCheck={false}
                onBlur={({ target }) => void (target.value !== value && set(word, target.value))}
                onKeyDown={({ key, currentTarget }) => void (key === 'Enter' && set(word, currentTarget.value))}
              />
            </span>
          )}
        </label>
      ))}
      {refusal && <p role="alert">{refusal}</p>}
    </details>
  );
}
