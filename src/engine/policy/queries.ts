import { Emulator } from '../../emulator/emulator';
import { AUTO, FEATURE_NAMES, FEATURES, NOT_APPLICABLE, PRESETS } from '../../firmware/policy/policy';
import { formatAddress } from '../../pci/address';
import { mapMachine } from '../../pci/machine';
import { readsAsVirtual } from '../../registers/identity';
import { referenceTo } from '../naming';
import type { OpenMachine } from '../open-machine';
import { runPolicy, scriptOf } from './apply';
import { policyIn } from './words';

/** A policy as the page holds it. Device values are by function id, so they outlast new bus numbers. */
export interface PolicyDraft {
  all: Record<string, string>;
  skipped: string[];
  devices: Record<string, Record<string, string>>;
}

export const choices = () => ({
  features: FEATURE_NAMES.map((name) => ({ name, ...FEATURES[name] })),
  presets: PRESETS,
});

/** What applying a draft would do, and the console line that does it. */
export function preview(open: OpenMachine, { all, skipped, devices }: PolicyDraft) {
  const settings = (values: Record<string, string>, prefix = '') =>
    Object.entries(values).map(([name, value]) => `${prefix}${name}=${value}`);
  const words = [
    ...settings(all).filter((word) => !word.endsWith(`=${AUTO}`)),
    ...(skipped.length > 0 ? [`--skip=${skipped.join()}`] : []),
    ...Object.entries(devices).flatMap(([id, values]) => {
      const node = open.tree.byId.get(id);
      return node && !readsAsVirtual(node.fn) ? settings(values, `${formatAddress(node.address)}/`) : [];
    }),
  ];
  const emulator = new Emulator(mapMachine(open.machine, (fn) => fn));
  const { states, writes } = runPolicy(open, emulator, policyIn(open, words));
  return {
    line: ['policy', ...words].join(' '),
    script: scriptOf(open, writes),
    rows: states.map((state) => ({
      ...state,
      device: referenceTo(open, open.tree.byId.get(state.id)!),
      isChanged: state.result !== state.before,
      isUnmet: state.reason !== undefined && state.result !== NOT_APPLICABLE,
    })),
  };
}
