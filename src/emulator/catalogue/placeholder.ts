/** Stands in for a device that an input names but does not describe. */
import type { PciFunction } from '../../pci/machine';
import { WritableBlock } from '../../registers/block';
import { revisionId } from '../../registers/headers/common';
import { interruptPin } from '../../registers/headers/shared';
import { subsystemIds } from '../../registers/headers/type0';
import { buildFunction } from './build-function';
import { numberOption } from './option-values';
import type { PartSpec } from '../../pci/host';

/** Enumeration passes over a function without ids, so it gets QEMU's own vendor and a device id that nothing has. */
const [STAND_IN_VENDOR, STAND_IN_DEVICE] = [0x1234, 0x0000];
const UNASSIGNED_CLASS = 0xff0000;

export function buildPlaceholder(spec: PartSpec): PciFunction {
  const { model, options } = spec;
  const vendor = numberOption(options, 'x-pci-vendor-id', 0xffff) ?? STAND_IN_VENDOR;
  const device = numberOption(options, 'x-pci-device-id', 0xffff) ?? STAND_IN_DEVICE;
  const fn = buildFunction({ ids: [vendor, device], classCode: UNASSIGNED_CLASS });
  const header = new WritableBlock(fn.config);
  for (const field of [revisionId.value, interruptPin.value, subsystemIds.vendor, subsystemIds.device])
    header.forget(field);
  const origin = options.host ?? options.sysfsdev;
  const deviceName = origin ? `${model} (host ${origin})` : model;
  return { ...fn, facts: { ...fn.facts, part: spec, isPlaceholder: true, vendorName: 'Placeholder', deviceName } };
}
