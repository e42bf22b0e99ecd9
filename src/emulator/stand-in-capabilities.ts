/** A log tells a port's type and a function's VF BARs, but firmware learns of those from capabilities alone. */
import { FIRST_VF_BAR_INDEX, type PciFunction } from '../pci/machine';
import { WritableBlock } from '../registers/block';
import { extendedHeader, standardHeader } from '../registers/capability';
import { sriov, vfCounts, vfRouting } from '../registers/extended/sr-iov';
import { capabilitiesOf } from '../registers/function-capabilities';
import { status } from '../registers/headers/common';
import { capabilitiesPointer } from '../registers/headers/shared';
import { express, expressCapabilities, PortType } from '../registers/standard/express';
import { slotCapabilities } from '../registers/standard/express/slot';

const [EXPRESS_OFFSET, SRIOV_OFFSET] = [0x40, 0x100];

/** A copy with made-up PCI Express and SR-IOV capabilities, if its facts call for them and it has no others. */
export function withStatedCapabilities(fn: PciFunction): PciFunction {
  const { totalVfs, bars } = fn.facts;
  const hasVfBars = !!totalVfs && !!bars?.some(({ index }) => index >= FIRST_VF_BAR_INDEX);
  const isHotPlugSlot = !!fn.facts.log?.some(({ text }) => /pciehp: Slot #\d+ .*HotPlug\+/.test(text));
  const portType =
    fn.facts.portType ?? (isHotPlugSlot ? PortType.downstreamPort : hasVfBars ? PortType.endpoint : undefined);
  if (portType === undefined || capabilitiesOf(fn).capabilities.length > 0) return fn;

  const config = fn.config.clone();
  const [header, first, second] = [0, EXPRESS_OFFSET, SRIOV_OFFSET].map(
    (offset) => new WritableBlock(config, offset),
  ) as [WritableBlock, WritableBlock, WritableBlock];
  header.set(status.capabilitiesList, 1);
  header.set(capabilitiesPointer.pointer, EXPRESS_OFFSET >> 2);
  first.set(standardHeader.id, express.id);
  first.set(standardHeader.next, 0);
  first.set(expressCapabilities.version, 2);
  first.set(expressCapabilities.portType, portType);
  if (isHotPlugSlot)
    for (const flag of [expressCapabilities.slotImplemented, slotCapabilities.hotPlug]) first.set(flag, 1);
  if (hasVfBars) {
    second.set(extendedHeader.id, sriov.id);
    second.set(extendedHeader.version, 1);
    second.set(extendedHeader.next, 0);
    second.set(vfCounts.total, totalVfs);
    for (const field of [vfRouting.offset, vfRouting.stride]) second.hint(field, 1);
  }
  return { ...fn, config };
}
