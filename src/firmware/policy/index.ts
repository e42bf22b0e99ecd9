/** Applies a platform's PCI Express policy by configuration cycles, and reports each device's final state. */
import type { ConfigAccess } from '../../emulator/config-access';
import { devicesAmong, type Enumerated } from './device';
import { programAspm, programClocks, programSubstates } from './links';
import { disableLtr, enableLtr, programPtm } from './paths';
import { AUTO, FEATURE_NAMES, NOT_APPLICABLE, requestOf, UNKNOWN, type Feature, type Policy } from './policy';
import { Run, type Write } from './run';
import { stateOf } from './state';
import { programPayload, programTransactions } from './transactions';

export interface FeatureState {
  id: string;
  feature: Feature;
  before: string;
  requested: string;
  result: string;
  /** Present where the result is not what was asked for. */
  reason?: string;
}

/** Exit latencies depend on the clock configuration, and ASPM L1.2 on LTR. */
const STEPS = [
  programPayload,
  programTransactions,
  programClocks,
  enableLtr,
  programPtm,
  programSubstates,
  programAspm,
  disableLtr,
];

export function applyPolicy(
  access: ConfigAccess,
  functions: Enumerated[],
  policy: Policy,
): { states: FeatureState[]; writes: Write[] } {
  const run = new Run(policy, devicesAmong(access, functions));
  const earlier = run.devices.flatMap((device) =>
    FEATURE_NAMES.map((feature) => ({ device, feature, before: stateOf(device, feature) })),
  );
  for (const step of STEPS) step(run);
  const states = earlier.map(({ device, feature, before }): FeatureState => {
    const { id } = device;
    const [requested, result] = [requestOf(policy, id, feature) ?? AUTO, stateOf(device, feature)];
    const state = { id, feature, before, requested, result };
    if (result === (requested === AUTO ? before : requested)) return state;
    if (result === NOT_APPLICABLE)
      return { ...state, reason: 'It does not have this feature, or has no link that uses it' };
    const fallback = result === UNKNOWN ? 'The input does not give these bits' : 'The device does not take this value';
    return { ...state, reason: run.reasons.get(`${id} ${feature}`) ?? fallback };
  });
  return { states, writes: run.writes };
}
