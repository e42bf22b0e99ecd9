import { Emulator } from '../../emulator/emulator';
import { FEATURE_NAMES, FEATURES, NOT_APPLICABLE, PRESETS } from '../../firmware/policy/policy';
import { formatAddress } from '../../pci/address';
import { mapMachine } from '../../pci/machine';
import { readsAsVirtual } from '../../registers/identity';
import { referenceTo } from '../naming';
import type { OpenMachine } from '../open-machine';
import { runPolicy, scriptOf } from './apply';
import { policyIn } from './words';

/** One source's requests. Device values are by function id, so they outlast new bus numbers. */
export interface SourceDraft {
  all: Record<string, string>;
  devices: Record<string, Record<string, string>>;
}

/** A policy as the page holds it. */
export interface PolicyDraft {
  platform: SourceDraft;
  override: SourceDraft;
  skipped: string[];
}

export const choices = () => ({
  features: FEATURE_NAMES.map((name) => ({ name, ...FEATURES[name] })),
  presets: PRESETS,
});

function wordsOf(open: OpenMachine, { all, devices }: SourceDraft): string[] {
  const settings = (values: Record<string, string>, prefix = '') =>
    Object.entries(values).map(([name, value]) => `${prefix}${name}=${value}`);
  return [
    ...settings(all),
    ...Object.entries(devices).flatMap(([id, values]) => {
      const node = open.tree.byId.get(id);
      return node && !readsAsVirtual(node.fn) ? settings(values, `${formatAddress(node.address)}/`) : [];
    }),
  ];
}

function outcomeOf(open: OpenMachine, { platform, override, skipped }: PolicyDraft) {
  const overrides = wordsOf(open, override);
  const words = [
    ...wordsOf(open, platform),
    ...(skipped.length > 0 ? [`--skip=${skipped.join()}`] : []),
    ...(overrides.length > 0 ? ['--override', ...overrides] : []),
  ];
  const emulator = new Emulator(mapMachine(open.machine, (fn) => fn));
  const { states, writes } = runPolicy(open, emulator, policyIn(open, words));
  const script = scriptOf(open, writes);
  const rows = states.map((state) => ({
    ...state,
    isOverridden:
      !skipped.includes(state.feature) &&
      (override.devices[state.id]?.[state.feature] ?? override.all[state.feature]) !== undefined,
    isChanged: state.result !== state.before,
    isUnmet: state.reason !== undefined && state.result !== NOT_APPLICABLE,
  }));
  return {
    line: ['policy', ...words].join(' '),
    script: script.join('\n'),
    scriptLength: script.length,
    hasFunctions: rows.length > 0,
    changeCount: rows.filter(({ isChanged }) => isChanged).length,
    rows,
  };
}

const lastOutcomes = new WeakMap<OpenMachine, { key: string; outcome: ReturnType<typeof outcomeOf> }>();

export type RowFilter = 'notable' | 'unmet' | 'selected' | 'all';

/** Which rows the page shows. A large machine has too many to send them all. */
export interface RowRequest {
  filter: RowFilter;
  selection: string | undefined;
  limit: number;
}

/** What applying a draft would do, and the console line that does it. */
export function preview(open: OpenMachine, draft: PolicyDraft, { filter, selection, limit }: RowRequest) {
  const key = JSON.stringify(draft);
  let last = lastOutcomes.get(open);
  if (last?.key !== key) lastOutcomes.set(open, (last = { key, outcome: outcomeOf(open, draft) }));
  const { rows, ...summary } = last.outcome;
  const kept = rows.filter(
    ({ id, isChanged, isUnmet }) =>
      ({ notable: isChanged || isUnmet, unmet: isUnmet, selected: id === selection, all: true })[filter],
  );
  const deviceAt = (id: string) => referenceTo(open, open.tree.byId.get(id)!);
  const selectedId = rows.find(({ id }) => id === selection)?.id;
  return {
    ...summary,
    selected: selectedId === undefined ? undefined : deviceAt(selectedId),
    rows: kept.slice(0, limit).map((row) => ({ ...row, device: deviceAt(row.id) })),
    rowsLeft: Math.max(0, kept.length - limit),
  };
}
