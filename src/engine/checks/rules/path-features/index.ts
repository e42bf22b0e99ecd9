/** A device has a feature on that some hop above it cannot carry. */
import { shortAddress } from '../../../../pci/address';
import { groupBy } from '../../../../pci/grouping';
import { counted } from '../../../../pci/numbers';
import { ancestorsOf, type FunctionNode } from '../../../../pci/tree';
import { isBridge } from '../../../../registers/identity';
import { virtualFunctionsIn } from '../../../../registers/virtual-functions';
import { setpciLine } from '../../../console/setpci/line';
import { namesOf } from '../../../naming';
import { cached, type OpenMachine } from '../../../open-machine';
import type { Fix, Rule, Severity } from '../../rule';
import { evidenceOf, FEATURE_NAMES, featuresAlong, type Bit, type FeatureState, type PathFeature } from './features';

type Broken = Extract<FeatureState, { state: 'broken' }> & { device: FunctionNode };

const statesIn = cached(({ tree }) => {
  const virtual = virtualFunctionsIn(tree);
  return tree.nodes
    .filter((node) => node.parent && !isBridge(node.fn) && !virtual.has(node))
    .map((device) => ({ device, states: featuresAlong([device, ...ancestorsOf(device).reverse()]) }));
});

function flipping(open: OpenMachine, bits: Bit[]): Pick<Fix, 'copy' | 'commands'> {
  const lines = bits.map(({ node, block, field, isSet }) =>
    setpciLine(node, block!.offset, [[field, isSet ? 0n : 1n]], open.tree),
  );
  const commands = [...new Set(lines)];
  return { copy: commands.join('\n'), commands };
}

function fixesFor(open: OpenMachine, name: string, broken: Broken[]): Fix[] {
  const obstacles = broken.flatMap((each) => each.obstacles);
  const inDevice: Fix = {
    summary: `Turn ${name} off in the ${broken.length > 1 ? 'devices' : 'device'}`,
    risk: 'A driver that relies on it may fail, or turn it on again.',
    ...flipping(
      open,
      broken.map(({ enable }) => enable),
    ),
  };
  if (!obstacles.every(({ isSetting }) => isSetting))
    return [inDevice, { summary: `Use a slot whose whole path supports ${name}`, risk: 'Its address will change.' }];
  const onPath: Fix = {
    summary: `Let ${name} through every hop, from the root port down`,
    risk: 'Firmware may have set this to avoid an erratum. The change lasts until the next reset.',
    ...flipping(
      open,
      obstacles.map(({ bit }) => bit),
    ),
  };
  return [onPath, inDevice];
}

function ruleFor(feature: PathFeature, cost: string, severityOf: (open: OpenMachine, all: Broken[]) => Severity): Rule {
  const name = FEATURE_NAMES[feature];
  return {
    id: `${feature}-path-broken`,
    title: `${name} on in a device, but not along its path`,
    check(open, report) {
      const broken: Broken[] = [];
      for (const { device, states } of statesIn(open)) {
        const state = states[feature];
        if (state.state === 'unknown') report.unanswered(device);
        if (state.state === 'broken') broken.push({ ...state, device });
      }
      const named = (node: FunctionNode) => `${shortAddress(node.address)} (${namesOf(open, node).short})`;
      for (const [hop, below] of groupBy(broken, (each) => each.hop)) {
        const { device, reason, bit, enable } = below[0]!;
        const others = below.length > 1 ? ` and ${counted(below.length - 1, 'other function')} have` : ' has';
        report.fault({
          severity: severityOf(open, below),
          nodes: [hop, ...below.map((each) => each.device)],
          message: `${named(device)}${others} ${name} on, but ${named(hop)} on the way up ${reason}.`,
          cost,
          evidence: [bit, enable].map(evidenceOf),
          fixes: () => fixesFor(open, name, below),
        });
      }
    },
  };
}

const computes = (open: OpenMachine, { device }: Broken) =>
  ['display', 'accelerator'].includes(namesOf(open, device).category);

export const pathFeatureRules: readonly Rule[] = [
  ruleFor(
    'atomics',
    'Atomic operations on host memory fail as unsupported requests; compute stacks such as ROCm need them.',
    // Network and storage devices often have the bit set and never send one.
    (open, all) => (all.some((each) => computes(open, each)) ? 'warning' : 'note'),
  ),
  ruleFor(
    'ltr',
    'The hop treats latency reports as unsupported requests, and the platform may stay out of its deep idle states.',
    () => 'warning',
  ),
  ruleFor('ptm', 'The device gets no time from the host, and its requests may be logged as errors.', () => 'warning'),
  ruleFor(
    'tag10',
    'Completions may come back with cut tags, which shows as unexpected completions and timeouts.',
    () => 'warning',
  ),
];
