import type { Machine } from '../../pci/machine';

export interface WrittenQemu {
  text: string;
  notExpressed: string[];
}

export function writeQemu(machine: Machine): WrittenQemu {
  return { text: 'qemu-system-x86_64 -machine q35\n', notExpressed: machine.roots.map(() => 'A root bus.') };
}
