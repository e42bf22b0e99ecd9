/** A boot that might be: a firmware, and changes to the platform, the settings and single functions. */
import { platformNamed } from '../../emulator/platforms';
import { INPUT_PLATFORM } from '../../emulator/platforms/host-bridges';
import type { Unassigned } from '../../firmware/allocator';
import type { FirmwareName } from '../../pci/boot-settings';
import { uninterrupted, type Checkpoint } from '../../pci/task';
import { InputError } from '../../pci/problems';
import { counted } from '../../pci/numbers';
import { withMachine, type OpenMachine } from '../open-machine';
import { movedTo } from '../platforms/moving';
import { reallocateWithBounds } from '../reallocation';
import { sizeBoundsOf } from '../size-bounds';
import { valueIn } from './change-list';
import { withHardwareChange } from './hardware-changes';
import { loggedBootOf } from './logged-boot';
import { asLogged, callsForReplay, replay } from './replay';
import { isReplayOption, replayOptionsIn, type Change } from './replay-options';
import { firmwareOf, isQemuX86, settingsOf, withSetting } from './settings';
import { unreachableBarsIn } from './unreachable';

export interface Scenario {
  /** The machine's own, if absent. */
  firmware?: FirmwareName;
  /** `platform=virt`, `mmio64=64G`, `bar2@0000:00/02.0/00.0=256M`. */
  changes: readonly string[];
}

export type Simulation = Awaited<ReturnType<typeof reallocateWithBounds>> & {
  firmware: FirmwareName;
  /** The machine with the changes made, before its reset. */
  prepared: OpenMachine;
  /** Root buses for which the platform has no bus number. */
  lostRoots: number;
  unreachable: Unassigned[];
  /** Linux started from what it inherited, not from reset. */
  isReplay: boolean;
  /** Some functions came after the boot. */
  hasLatecomers: boolean;
  isChanged: boolean;
};

function parsed(change: string): Change {
  const [, name, place, value] = /^([^=@]+)(?:@([^=]+))?=(.+)$/.exec(change) ?? [];
  if (!name) throw new InputError(`“${change.slice(0, 60)}” is not a change. Write NAME=VALUE, such as mmio64=64G.`);
  return { name, place, value: value! };
}

/** Only Linux keeps what it finds, and only on the board where it found it. */
export function canReplay(open: OpenMachine, { firmware = firmwareOf(open.machine), changes }: Scenario): boolean {
  const platform = valueIn(changes, 'platform') ?? open.machine.platform?.name ?? INPUT_PLATFORM;
  return firmware === 'linux' && platform === INPUT_PLATFORM && !open.machine.boot?.isSynthetic;
}

export function isReplayed(open: OpenMachine, scenario: Scenario): boolean {
  const start = valueIn(scenario.changes, 'start');
  return canReplay(open, scenario) && (start ? start === 'inherited' : callsForReplay(open));
}

export function prepare(open: OpenMachine, scenario: Scenario): OpenMachine {
  const pairs = scenario.changes.map(parsed).filter((change) => !isReplayOption(change));
  const source = isReplayed(open, scenario) ? asLogged(open) : open;
  let boot = { ...settingsOf(source.machine), firmware: scenario.firmware ?? firmwareOf(open.machine) };
  for (const { name, place, value } of pairs)
    if (name !== 'platform' && !place) boot = { ...withSetting(boot, name, value), firmware: boot.firmware };
  let result: OpenMachine = { ...source, machine: { ...source.machine, boot } };
  const platform = pairs.findLast(({ name }) => name === 'platform');
  if (platform) result = movedTo(result, platformNamed(platform.value));
  for (const { name, place, value } of pairs) if (place) result = withHardwareChange(result, name, place, value);
  return result;
}

/** The open machine stays as it is. */
export async function simulate(
  open: OpenMachine,
  scenario: Scenario,
  checkpoint: Checkpoint = uninterrupted,
): Promise<Simulation> {
  const prepared = prepare(open, scenario);
  const firmware = firmwareOf(prepared.machine);
  const options = replayOptionsIn(open, scenario.changes.map(parsed));
  const isReplay = isReplayed(open, scenario);
  const run = (machine: OpenMachine, name: FirmwareName) =>
    reallocateWithBounds(machine, name, checkpoint, sizeBoundsOf(prepared));
  let result = await (isReplay ? replay(open, prepared, options, checkpoint) : run(prepared, firmware));

  // Under QEMU on x86 the apertures are firmware's to choose, so tight may have any that real firmware would.
  const mayChoose = firmware === 'tight' && prepared.machine.boot?.isSynthetic && isQemuX86(prepared.machine);
  for (const other of mayChoose ? (['edk2', 'seabios'] as const) : []) {
    if (result.unassigned.length === 0) break;
    const { after, title } = await run(prepared, other);
    const { platform, system } = after.machine;
    const again = await run(withMachine(prepared, { ...prepared.machine, platform, system }), 'tight');
    again.notes.push(`The apertures are those that ${title} chooses.`);
    if (again.unassigned.length < result.unassigned.length) result = again;
  }

  const lostRoots = open.tree.roots.length - prepared.tree.roots.length;
  if (lostRoots > 0)
    result.notes.push(
      `The platform has too few bus numbers for ${counted(lostRoots, 'root bus', 'root buses')}, so the result leaves out what is on them.`,
    );
  return {
    ...result,
    firmware,
    prepared,
    lostRoots,
    unreachable: result.halted || isReplay ? [] : unreachableBarsIn(result.after, result.unassigned),
    isReplay,
    hasLatecomers: isReplay && !options.isAttached && [...loggedBootOf(open).values()].some(({ arrival }) => arrival),
    isChanged: scenario.changes.some((change) => !change.startsWith('start=')),
  };
}

/** Spare and optional room do not count. */
export const lossCountOf = ({ unassigned, unreachable, shortfalls, lostRoots }: Simulation): number =>
  unassigned.length + unreachable.length + shortfalls.filter(({ loss }) => loss === 'unseen').length + lostRoots;

export const fits = (run: Simulation): boolean => !run.halted && lossCountOf(run) === 0;
