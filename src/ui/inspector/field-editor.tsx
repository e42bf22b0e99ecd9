import { useRef, useState, type SubmitEvent } from 'react';
import type { FieldPlace } from '../../engine/views/field-edit';
import type { DecodedField } from '../../registers/decode';
import { Command } from '../controls/command';
import { withEngine } from '../engine';
import { runCommand } from '../run-command';
import { report } from '../store';
import { useAnswer } from '../use-answer';
import './field-editor.css';

/** Sets one field on the emulated machine, by the setpci line that it shows. */
export function FieldEditor({
  place,
  field,
  onClose,
}: {
  place: FieldPlace;
  field: DecodedField;
  onClose: () => void;
}) {
  const clears = field.access.startsWith('RW1C');
  const choices =
    field.choices ??
    (field.isFlag && !clears
      ? ([
          [0, '0'],
          [1, '1'],
        ] as const)
      : undefined);
  const [typed, setTyped] = useState(() => firstOffer(field));
  const [refusal, setRefusal] = useState<string>();
  const answer = useAnswer(typed, (engine) => engine.lineToSet(place, typed));
  const line = answer?.line;
  const problem = answer?.problem ?? refusal;

  const form = useRef<HTMLFormElement>(null);

  function close() {
    form.current?.closest('li')?.focus();
    onClose();
  }

  async function submit(event: SubmitEvent) {
    event.preventDefault();
    // The line on show can lag behind the last key, so it is asked for again.
    const latest = await withEngine((engine) => engine.lineToSet(place, typed));
    const result = latest.line === undefined ? undefined : await runCommand(latest.line);
    const error = result?.output.find((each) => each.kind === 'error');
    if (error && 'text' in error) setRefusal(error.text);
    else if (result && !result.hasChanged)
      setRefusal('The write changed nothing: the field holds that already, or the hardware fixes it.');
    else if (result) close();
  }

  const input = { 'aria-label': `New value of ${field.name}`, value: typed, autoFocus: true };
  const type = (text: string) => (setTyped(text), setRefusal(undefined));
  return (
    <form
      ref={form}
      className="field-editor"
      onSubmit={(event) => void submit(event).catch(report)}
      onKeyDown={(event) => event.key === 'Escape' && (event.stopPropagation(), close())}
    >
      {choices ? (
        <select {...input} onChange={({ target }) => type(target.value)}>
          {choices.map(([value, text]) => (
            <option key={value} value={value}>
              {text}
            </option>
          ))}
        </select>
      ) : (
        !(clears && field.isFlag) && (
          <label className="input">
            <input className="mono" spellCheck={false} {...input} onChange={({ target }) => type(target.value)} />
          </label>
        )
      )}
      <button className="button primary" autoFocus={clears && field.isFlag}>
        {clears ? 'Clear' : 'Write'}
      </button>
      <button className="button" type="button" onClick={close}>
        Cancel
      </button>
      {line && <Command text={line} />}
      {problem && <p role="alert">{problem}</p>}
    </form>
  );
}

/** A flag is offered flipped, a status bit cleared, and anything else as it is. */
function firstOffer({ access, isFlag, choices, value = '0x0', text }: DecodedField): string {
  if (isFlag) return access.startsWith('RW1C') || text !== '1' ? '1' : '0';
  if (choices) return `${(choices.find(([each]) => each === Number(value)) ?? choices[0])?.[0] ?? 0}`;
  return text && /^0x[0-9a-f]+$/.test(text) ? text : value;
}
