/** Listens to firmware as it runs: its configuration writes, in the steps that it names. */
import type { ConfigAccess } from '../../emulator/config-access';
import type { Emulator } from '../../emulator/emulator';
import type { Journal } from '../../firmware/firmware';
import type { Address } from '../../pci/address';
import type { AccessSize } from '../../pci/config-space';
import type { PciFunction, WindowKind } from '../../pci/machine';

export interface ConfigWrite {
  address: Address;
  offset: number;
  size: AccessSize;
  value: number;
  /** The function that it reached. */
  id?: string;
}

export interface BootStep {
  /** The function that it is about. */
  id?: string;
  /** Absent where firmware does not say: the step is then a run of writes to one function. */
  text?: string;
  writes: ConfigWrite[];
}

export interface Padding {
  id: string;
  kind: WindowKind | 'bus';
  amount: bigint;
  reason: string;
}

export function record(emulator: Emulator) {
  // Firmware may renumber buses, so an address stands for a function only at the moment when it is given.
  const ids = new Map<PciFunction | undefined, string>(emulator.tree.nodes.map(({ fn, id }) => [fn, id]));
  const idAt = (address: Address | undefined) => address && ids.get(emulator.functionAt(address));
  const steps: BootStep[] = [];
  const paddings: Padding[] = [];
  let writes: ConfigWrite[] = [];

  const access: ConfigAccess = {
    read: (address, offset, size) => emulator.read(address, offset, size),
    write(address, offset, size, value) {
      writes.push({ address, offset, size, value, id: idAt(address) });
      emulator.write(address, offset, size, value);
    },
  };
  const journal: Journal = {
    step(address, text) {
      steps.push({ id: idAt(address), text, writes });
      writes = [];
    },
    padding(bridge, kind, amount, reason) {
      const id = idAt(bridge);
      if (id !== undefined) paddings.push({ id, kind, amount, reason });
    },
  };
  const finish = (): BootStep[] => {
    writes.forEach((write) => {
      const last = steps.at(-1);
      if (last && last.text === undefined && last.id === write.id) last.writes.push(write);
      else steps.push({ id: write.id, writes: [write] });
    });
    return steps;
  };
  return { access, journal, paddings, finish, idAt };
}
