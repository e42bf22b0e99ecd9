/** Packing is a heuristic, so other firmware can fit by luck what `tight` does not. `tight` then borrows its layout. */
import { FIRMWARE_NAMES, type FirmwareName } from '../../pci/boot-settings';
import { resourceKey, type Unassigned } from '../allocator';

interface Outcome {
  unassigned: Unassigned[];
  halted?: string;
}

/** `repack` runs `tight` again with another firmware's places as `HostBridge.earlier`. */
export async function noWorseThanOthers<Run extends Outcome>(
  packed: Run,
  boot: (firmware: FirmwareName) => Promise<Run>,
  repack: (other: Run) => Promise<Run>,
): Promise<Run> {
  let best = packed;
  for (const firmware of FIRMWARE_NAMES) {
    if (firmware === 'tight' || best.unassigned.every(({ resource }) => resource === 'bus')) continue;
    const other = await boot(firmware);
    if (other.halted) continue;
    const borrowed = await repack(other);
    if (isBetter(borrowed.unassigned, best.unassigned)) best = borrowed;
  }
  return best;
}

/** It gains without a loss, or it makes every device work at the cost of ROMs and SR-IOV BARs. */
function isBetter(lacking: Unassigned[], lackingBefore: Unassigned[]): boolean {
  const isEssential = ({ resource }: Unassigned) => resource.startsWith('bar');
  if (lackingBefore.some(isEssential) && !lacking.some(isEssential)) return true;
  const before = new Set(lackingBefore.map(resourceKey));
  return lacking.length < lackingBefore.length && lacking.every((each) => before.has(resourceKey(each)));
}
