/** What the Simulate view asks. */
import { PLATFORMS } from '../../emulator/platforms';
import type { Unassigned } from '../../firmware/allocator';
import { addressKey } from '../../pci/address';
import { formatSize } from '../../pci/numbers';
import { InputError } from '../../pci/problems';
import { isBridge } from '../../registers/identity';
import { referenceTo } from '../naming';
import { cached, type OpenMachine } from '../open-machine';
import { platformOf } from '../platforms/input-platform';
import { resourceTitle } from '../resources';
import { addressMapOf, type MapRequest } from '../views/address-map';
import { comparisonOf } from '../views/comparison';
import { conflictReportOf } from './conflict-report';
import { findFixes } from './fixes';
import { obstacleToSimulation } from './obstacle';
import { callsForReplay, hasLog } from './replay';
import { canReplay, prepare, simulate, type Scenario, type Simulation } from './scenario';
import { firmwareOf, isQemuX86, SETTINGS, settingsOf, typedValue } from './settings';
import { stepsAround } from './steps';
import { isFailure, loggedOutcomesOf, noteOnUnreproduced, verdictOf } from './verdict';
import { windowAccountsOf } from './window-sizes';

const latest = cached((): { key?: string; run?: Promise<Simulation | string> } => ({}));

/** Every part of the view asks about the same run. A string says why there is none. */
function runOf(open: OpenMachine, scenario: Scenario): Promise<Simulation | string> {
  const [slot, key] = [latest(open), JSON.stringify(scenario)];
  if (slot.key !== key) {
    slot.key = key;
    slot.run = simulate(open, scenario).catch((error: unknown) => {
      if (error instanceof InputError) return error.message;
      throw error;
    });
  }
  return slot.run!;
}

async function about<Answer>(open: OpenMachine, scenario: Scenario, answer: (run: Simulation) => Answer) {
  const run = obstacleToSimulation(open, scenario)?.why ?? (await runOf(open, scenario));
  return typeof run === 'string' ? undefined : answer(run);
}

export async function outcome(open: OpenMachine, scenario: Scenario) {
  // The choices stay on screen if the machine's own boot can be simulated, so that there is a way back to it.
  const lack = obstacleToSimulation(open, scenario);
  const obstacle = lack && obstacleToSimulation(open, { changes: [] });
  const run = lack ? `${lack.why}. ${lack.advice}` : await runOf(open, scenario);
  const firmware = scenario.firmware ?? firmwareOf(open.machine);
  const { machine } = typeof run === 'object' ? run.prepared : prepare(open, { changes: [] });
  const own = settingsOf(prepare(open, { firmware, changes: [] }).machine);
  return {
    obstacle:
      obstacle && `${obstacle.why}, so its boot cannot be simulated.${hasLog(open) ? ` ${obstacle.advice}` : ''}`,
    ownStart: canReplay(open, scenario) ? (callsForReplay(open) ? 'inherited' : 'reset') : undefined,
    refusal: typeof run === 'string' ? run : undefined,
    firmware,
    ownPlatform: platformOf(open).title,
    platforms: PLATFORMS.map(({ name, title }) => ({ name, title })),
    settings: Object.entries(SETTINGS)
      .filter(([, each]) => each.firmware.includes(firmware) && (!each.isForQemuX86 || isQemuX86(machine)))
      .map(([name, { title, type, field }]) => ({ name, title, type, own: typedValue(own[field]) })),
    result: typeof run === 'object' ? resultOf(open, run) : undefined,
  };
}

function resultOf(open: OpenMachine, run: Simulation) {
  const { after } = run;
  const nodes = new Map(after.tree.nodes.map((node) => [addressKey(node.address), node]));
  const whatOf = (title: string, size: bigint | undefined) => title + (size ? `, ${formatSize(size)}` : '');
  const listed = (requests: Unassigned[]) =>
    requests.flatMap(({ address, resource, size, reason }) => {
      const node = nodes.get(addressKey(address));
      return node ? [{ ...referenceTo(after, node), what: whatOf(resourceTitle(resource), size), reason }] : [];
    });
  const verdict = verdictOf(open, run);
  const absence = run.isChanged ? 'Gone with these changes.' : 'Not reproduced.';
  return {
    title: run.title,
    verdict,
    isFailure: isFailure(verdict),
    isCertain: run.unsized.length === 0 && verdict.kind !== 'no-known-shortage',
    halted: run.halted,
    failures: listed(run.unassigned),
    unreachable: listed(run.unreachable),
    shortfalls: listed(run.shortfalls),
    conflicts: conflictReportOf(run),
    usage: comparisonOf(open, { ...run, unassigned: [] }).usage,
    logged: loggedOutcomesOf(open, run).map(({ node, title, size, isReproduced }) => ({
      ...referenceTo(open, node),
      what: whatOf(title, size),
      reason: isReproduced ? 'Reproduced.' : absence,
    })),
    unreproduced: noteOnUnreproduced(open, run),
    notes: run.notes,
    stepCount: run.steps.length,
    bridges: after.tree.nodes.filter(({ fn }) => isBridge(fn)).map((node) => referenceTo(after, node)),
  };
}

export const fixes = (open: OpenMachine, scenario: Scenario) =>
  about(open, scenario, (run) => findFixes(open, scenario, run));

/** Without a platform the apertures are the input's, which may be inferred from its own layout. */
const mapAfter = (open: OpenMachine, after: OpenMachine, request: MapRequest) =>
  addressMapOf(after, request, after.machine.platform ? after : open);

export const maps = (open: OpenMachine, scenario: Scenario, request: MapRequest) =>
  about(open, scenario, ({ after }) => ({
    before: addressMapOf(open, request),
    after: mapAfter(open, after, request),
  }));

export const step = (open: OpenMachine, scenario: Scenario, wanted: number, request: MapRequest) =>
  about(open, scenario, (run) => {
    const number = Math.min(wanted, run.steps.length);
    return { number, ...stepsAround(run, number), map: mapAfter(open, run.afterSteps(number), request) };
  });

/** For a function that is no bridge, those of the bridge above it. */
export const windows = (open: OpenMachine, scenario: Scenario, id: string | undefined) =>
  about(open, scenario, (run) => {
    const { byId, nodes } = run.after.tree;
    const chosen = id === undefined ? undefined : byId.get(id);
    const bridge = [chosen, chosen?.parent, ...nodes].find((node) => node && isBridge(node.fn));
    return bridge && { bridge: referenceTo(run.after, bridge), accounts: windowAccountsOf(run, bridge) };
  });

export async function qemuLine(open: OpenMachine, scenario: Scenario) {
  const { writeQemu } = await import('../../formats/qemu/write');
  try {
    return writeQemu(prepare(open, scenario).machine);
  } catch (error) {
    if (error instanceof InputError) return { text: '', notExpressed: [error.message] };
    throw error;
  }
}
