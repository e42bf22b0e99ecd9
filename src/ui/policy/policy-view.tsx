import { useState } from 'react';
import { create } from 'zustand';
import type { PolicyDraft } from '../../engine/policy/queries';
import { counted } from '../../pci/numbers';
import { Command } from '../controls/command';
import { Segments } from '../controls/segments';
import { query } from '../query';
import { runCommand } from '../run-command';
import { useStore } from '../store';
import { useAnswer } from '../use-answer';
import './policy.css';
import { Results } from './results';

const PRESET_TITLES = { none: 'None', safe: 'Safe', performance: 'Performance', 'power-saving': 'Power saving' };

const useDraft = create<PolicyDraft>(() => ({ all: {}, skipped: [], devices: {} }));
useStore.subscribe(({ generation }, before) => {
  if (generation !== before.generation) useDraft.setState({ devices: {} });
});

export default function PolicyView() {
  const draft = useDraft();
  const selection = useStore((state) => state.place.selection);
  const [refusal, setRefusal] = useState<string>();
  const choices = useAnswer('choices', () => query('policy', 'choices'));
  const key = JSON.stringify(draft);
  const preview = useAnswer(key, async () => ({ key, ...(await query('policy', 'preview', draft)) }));
  if (!choices || !preview) return null;
  const { all, skipped, devices } = draft;
  const selected = preview.rows.find(({ id }) => id === selection)?.device;
  const preset = Object.keys(PRESET_TITLES).find(
    (name) => JSON.stringify(choices.presets[name] ?? {}) === JSON.stringify(all),
  );
  const setForDevice = (id: string, name: string, value: string) => {
    const values = Object.entries({ ...devices[id], [name]: value }).filter(([, each]) => each !== '');
    useDraft.setState({ devices: { ...devices, [id]: Object.fromEntries(values) } });
  };
  const apply = async () => {
    const output = (await runCommand(preview.line))?.output ?? [];
    setRefusal(output.flatMap((each) => (each.kind === 'error' ? each.text : []))[0]);
  };
  return (
    <div className="policy" tabIndex={0} role="group" aria-label="Policy">
      <div className="policy-bar">
        <Segments<string>
          label="Preset"
          options={PRESET_TITLES}
          value={preset ?? ''}
          onChange={(name) => useDraft.setState({ all: choices.presets[name] ?? {} })}
        />
        <span className="spacer muted" role="status">
          {preview.script.length === 0
            ? 'Nothing to change'
            : `${counted(preview.rows.filter((row) => row.isChanged).length, 'value')} to change`}
        </span>
        <button
          className="button primary"
          disabled={preview.script.length === 0 || preview.key !== key}
          onClick={() => void apply()}
        >
          Apply
        </button>
      </div>
      {refusal && <p role="alert">{refusal}</p>}
      <p className="muted">
        {selected
          ? `The second value is for ${selected.address} ${selected.name} alone.`
          : 'Select a PCI Express function to give it values of its own.'}
      </p>
      <div className="policy-features">
        {choices.features.map(({ name, title, values }) => {
          const isSkipped = skipped.includes(name);
          const options = ['auto', ...values].map((value) => <option key={value}>{value}</option>);
          return (
            <div key={name}>
              <label>
                <input
                  type="checkbox"
                  checked={!isSkipped}
                  onChange={() =>
                    useDraft.setState({
                      skipped: isSkipped ? skipped.filter((each) => each !== name) : [...skipped, name],
                    })
                  }
                />
                {title}
              </label>
              <select
                aria-label={`${title} for all`}
                disabled={isSkipped}
                value={all[name] ?? 'auto'}
                onChange={({ target }) => useDraft.setState({ all: { ...all, [name]: target.value } })}
              >
                {options}
              </select>
              {selected && (
                <select
                  aria-label={`${title} for ${selected.address}`}
                  disabled={isSkipped}
                  value={devices[selected.id]?.[name] ?? ''}
                  onChange={({ target }) => setForDevice(selected.id, name, target.value)}
                >
                  <option value="">as all</option>
                  {options}
                </select>
              )}
            </div>
          );
        })}
      </div>
      {preview.script.length > 0 && (
        <details>
          <summary>Console line and setpci script ({counted(preview.script.length, 'line')})</summary>
          <Command text={preview.line} />
          <p className="muted">Changing these under a running driver can hang the machine. A reboot undoes them.</p>
          <Command text={preview.script.join('\n')} />
        </details>
      )}
      <Results
        rows={preview.rows}
        titles={Object.fromEntries(choices.features.map(({ name, title }) => [name, title]))}
        selection={selection}
      />
    </div>
  );
}
