/** Every part that a synthetic machine can be built from. */
import type { PartSpec } from '../../pci/host';
import type { PciFunction } from '../../pci/machine';
import { InputError } from '../../pci/problems';
import { GENERIC_PARTS } from './generic';
import type { PartDefinition, Socket } from './part';
import { QEMU_BRIDGES } from './qemu-bridges';
import { QEMU_CHIPSETS } from './qemu-chipsets';
import { QEMU_DISPLAYS } from './qemu-display';
import { QEMU_NETWORK } from './qemu-network';
import { QEMU_PERIPHERALS } from './qemu-peripherals';
import { QEMU_STORAGE } from './qemu-storage';
import { QEMU_VIRTIO } from './qemu-virtio';

export { numberBuses } from './number-buses';
export { buildPlaceholder } from './placeholder';

export const PARTS: readonly PartDefinition[] = [
  ...GENERIC_PARTS,
  ...QEMU_BRIDGES,
  ...QEMU_VIRTIO,
  ...QEMU_STORAGE,
  ...QEMU_NETWORK,
  ...QEMU_DISPLAYS,
  ...QEMU_PERIPHERALS,
  ...QEMU_CHIPSETS,
];

const BY_NAME = new Map(
  PARTS.flatMap((part) => [part.model, ...(part.aliases ?? [])].map((name) => [name, part] as const)),
);

export function partNamed(model: string): PartDefinition | undefined {
  return BY_NAME.get(model);
}

/** The function at 00.0, with `facts.part`. Throws an InputError for an unknown model or a bad option. */
export function buildPart(spec: PartSpec, socket: Socket): PciFunction {
  const part = partNamed(spec.model);
  if (!part) throw new InputError(`The catalogue has no part ${spec.model.slice(0, 60)}. Check its spelling.`);
  const fn = part.build(spec.options, socket);
  return { ...fn, facts: { ...fn.facts, part: { ...spec, model: part.model } } };
}
