import { useState } from 'react';
import { create } from 'zustand';
import type { PolicyDraft, RowFilter, SourceDraft } from '../../engine/policy/queries';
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

const ROWS_AT_A_TIME = 100;

type Source = 'platform' | 'override';

const NO_REQUESTS: SourceDraft = { all: {}, devices: {} };
const useDraft = create<PolicyDraft>(() => ({ platform: NO_REQUESTS, override: NO_REQUESTS, skipped: [] }));
useStore.subscribe(({ generation }, before) => {
  if (generation === before.generation) return;
  useDraft.setState(({ platform, override }) => ({
    platform: { ...platform, devices: {} },
    override: { ...override, devices: {} },
  }));
});

/** The empty value takes a request away. */
const withValue = (values: Record<string, string> | undefined, name: string, value: string) =>
  Object.fromEntries(Object.entries({ ...values, [name]: value }).filter(([, each]) => each !== ''));

const requestCount = ({ all, devices }: SourceDraft) =>
  [all, ...Object.values(devices)].reduce((sum, values) => sum + Object.keys(values).length, 0);

export default function PolicyView() {
  const draft = useDraft();
  const selection = useStore((state) => state.place.selection);
  const [refusal, setRefusal] = useState<string>();
  const [source, setSource] = useState<Source>('platform');
  const choices = useAnswer('choices', () => query('policy', 'choices'));
  const key = JSON.stringify(draft);
  const [filter, setFilter] = useState<RowFilter>('notable');
  const [limit, setLimit] = useState(ROWS_AT_A_TIME);
  const request = { filter, selection, limit };
  const preview = useAnswer(key + JSON.stringify(request), async () => ({
    key,
    ...(await query('policy', 'preview', draft, request)),
  }));
  if (!choices || !preview) return null;
  const { skipped } = draft;
  const { all, devices } = draft[source];
  const overrideCount = requestCount(draft.override);
  const { selected, scriptLength } = preview;
  const preset = Object.keys(PRESET_TITLES).find(
    (name) => JSON.stringify(choices.presets[name] ?? {}) === JSON.stringify(all),
  );
  const change = (part: Partial<SourceDraft>) => useDraft.setState({ [source]: { ...draft[source], ...part } });
  const setForDevice = (id: string, name: string, value: string) =>
    change({ devices: { ...devices, [id]: withValue(devices[id], name, value) } });
  const apply = async () => {
    const output = (await runCommand(preview.line))?.output ?? [];
    setRefusal(output.flatMap((each) => (each.kind === 'error' ? each.text : []))[0]);
  };
  return (
    <div className="policy" tabIndex={0} role="group" aria-label="Policy">
      <div className="policy-bar">
        <Segments<Source>
          label="Source"
          options={{ platform: 'Platform', override: overrideCount > 0 ? `Override (${overrideCount})` : 'Override' }}
          value={source}
          onChange={setSource}
        />
        <Segments<string>
          label="Preset"
          options={PRESET_TITLES}
          value={preset ?? ''}
          onChange={(name) => change({ all: choices.presets[name] ?? {} })}
        />
        <div className="policy-apply">
          <span className="muted" role="status">
            {scriptLength === 0 ? 'Nothing to change' : `${counted(preview.changeCount, 'value')} to change`}
          </span>
          <button
            className="button primary"
            disabled={scriptLength === 0 || preview.key !== key}
            onClick={() => void apply()}
          >
            Apply
          </button>
        </div>
      </div>
      {refusal && <p role="alert">{refusal}</p>}
      <p className="muted">
        {source === 'override' && 'What is set here beats the platform’s policy, even its values for one device. '}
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
                value={all[name] ?? ''}
                onChange={({ target }) => change({ all: withValue(all, name, target.value) })}
              >
                <option value="">{source === 'override' ? 'not set' : 'auto'}</option>
                {source === 'override' ? options : options.slice(1)}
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
      {scriptLength > 0 && (
        <details>
          <summary>Console line and setpci script ({counted(scriptLength, 'line')})</summary>
          <Command text={preview.line} />
          <p className="muted">Changing these under a running driver can hang the machine. A reboot undoes them.</p>
          <Command text={preview.script} />
        </details>
      )}
      <Results
        preview={preview}
        titles={Object.fromEntries(choices.features.map(({ name, title }) => [name, title]))}
        filter={filter}
        onFilter={setFilter}
        onMore={() => setLimit(limit + ROWS_AT_A_TIME)}
      />
    </div>
  );
}
