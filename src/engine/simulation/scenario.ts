/** A boot that might be: a firmware, and changes to the platform, the settings and single functions. */
import { platformNamed } from '../../emulator/platforms';
import type { FirmwareName } from '../../pci/boot-settings';
import { uninterrupted, type Checkpoint } from '../../pci/task';
import { InputError } from '../../pci/problems';
import { counted } from '../../pci/numbers';
import { withMachine, type OpenMachine } from '../open-machine';
import { movedTo } from '../platforms/moving';
import { reallocateWithBounds } from '../reallocation';
import { sizeBoundsOf } from '../size-bounds';
import { withHardwareChange } from './hardware-changes';
import { firmwareOf, isQemuX86, settingsOf, withSetting } from './settings';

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
};

export function prepare(open: OpenMachine, { firmware, changes }: Scenario): OpenMachine {
  const pairs = changes.map((change) => {
    const [, name, place, value] = /^([^=@]+)(?:@([^=]+))?=(.+)$/.exec(change) ?? [];
    if (!name) throw new InputError(`“${change.slice(0, 60)}” is not a change. Write NAME=VALUE, such as mmio64=64G.`);
    return { name, place, value: value! };
  });
  let boot = { ...settingsOf(open.machine), firmware: firmware ?? firmwareOf(open.machine) };
  for (const { name, place, value } of pairs)
    if (name !== 'platform' && !place) boot = { ...withSetting(boot, name, value), firmware: boot.firmware };
  let result: OpenMachine = { ...open, machine: { ...open.machine, boot } };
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
  const run = (machine: OpenMachine, name: FirmwareName) =>
    reallocateWithBounds(machine, name, checkpoint, sizeBoundsOf(prepared));
  let result = await run(prepared, firmware);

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
  return { ...result, firmware, prepared, lostRoots };
}

export const fits = ({ halted, unassigned, lostRoots }: Simulation): boolean =>
  !halted && unassigned.length + lostRoots === 0;
