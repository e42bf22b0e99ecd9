import { X } from 'lucide-react';
import { valueIn, withChanges, withoutChange } from '../../engine/simulation/change-list';
import { Segments } from '../controls/segments';
import { go } from '../store';
import { useScenario, type Outcome } from './scenario';

const FIRMWARES = { edk2: 'edk2', seabios: 'SeaBIOS', linux: 'Linux', tight: 'tight' };

export function Choices({ outcome: { firmware, ownPlatform, ownStart, platforms, settings } }: { outcome: Outcome }) {
  const [{ changes }] = useScenario();
  const set = (name: string, value: string) =>
    go({ changes: value ? withChanges(changes, [`${name}=${value}`]) : withoutChange(changes, name), step: undefined });
  const hasControl = (change: string) =>
    ['platform', ownStart && 'start', ...settings.map(({ name }) => name)].includes(change.split('=')[0]);
  return (
    <div className="toolbar simulate-choices">
      <div>
        <Segments
          label="Firmware"
          options={FIRMWARES}
          value={firmware}
          onChange={(next) => go({ firmware: next, step: undefined })}
        />
        <select
          aria-label="Platform to boot on"
          value={valueIn(changes, 'platform') ?? ''}
          onChange={({ target }) => set('platform', target.value)}
        >
          <option value="">{ownPlatform}</option>
          <optgroup label="Move it to">
            {platforms.map(({ name, title }) => (
              <option key={name} value={name}>
                {title}
              </option>
            ))}
          </optgroup>
        </select>
        {ownStart && (
          <select
            aria-label="Where Linux starts"
            value={valueIn(changes, 'start') ?? ownStart}
            onChange={({ target }) => set('start', target.value === ownStart ? '' : target.value)}
          >
            <option value="reset">From reset</option>
            <option value="inherited">From what firmware set</option>
          </select>
        )}
        <span className="spacer" />
        {changes.length > 0 && (
          <button className="button quiet" onClick={() => go({ changes: [], step: undefined })}>
            Clear changes
          </button>
        )}
      </div>
      <div>
        {settings.map(({ name, title, type, own }) => {
          const value = valueIn(changes, name) ?? '';
          const commit = (text: string) => text !== value && set(name, text);
          return (
            <label key={name} data-changed={value !== '' || undefined}>
              {title}
              {type === 'switch' ? (
                <select value={value} onChange={({ target }) => commit(target.value)}>
                  <option value="">{own === 'default' ? own : `own: ${own}`}</option>
                  <option>on</option>
                  <option>off</option>
                </select>
              ) : (
                <input
                  key={value}
                  className="mono"
                  defaultValue={value}
                  placeholder={own}
                  spellCheck={false}
                  onBlur={({ target }) => commit(asTyped(name, target.value))}
                  onKeyDown={({ key, currentTarget }) => key === 'Enter' && commit(asTyped(name, currentTarget.value))}
                />
              )}
            </label>
          );
        })}
        {changes
          .filter((change) => !hasControl(change))
          .map((change) => (
            <button
              key={change}
              className="chip mono"
              aria-label={`Remove ${change}`}
              onClick={() => go({ changes: changes.filter((each) => each !== change) })}
            >
              <span className="clip">{change}</span> <X size={12} />
            </button>
          ))}
      </div>
    </div>
  );
}

/** A bare number for X-PciMmio64Mb is in MiB, as OVMF reads it. */
function asTyped(name: string, text: string): string {
  const value = text.replace(/[\s,]/g, '');
  return name === 'mmio64' && /^\d+$/.test(value) ? `${value}M` : value;
}
