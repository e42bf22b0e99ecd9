import type { Block } from '../../block';
import type { CapabilityDefinition } from '../../capability';
import { cxlDevice } from './cxl-device';
import { cxlFlexBus } from './cxl-flex-bus';
import { cxlFunctionMap, cxlMultiLogicalDevice } from './cxl-functions';
import { cxlDeviceFlush, cxlPortFlush } from './cxl-persistent-flush';
import { cxlPort } from './cxl-port';
import { cxlRegisterLocator } from './cxl-register-locator';
import { cxlTest } from './cxl-test';
import { INTEL_STRUCTURES } from './intel';
import { OPENCAPI_STRUCTURES } from './opencapi';
import { dvsecHeader1, dvsecHeader2, type DesignatedStructure } from './structure';

const STRUCTURES: readonly DesignatedStructure[] = [
  cxlDevice,
  cxlFunctionMap,
  cxlPort,
  cxlPortFlush,
  cxlDeviceFlush,
  cxlFlexBus,
  cxlRegisterLocator,
  cxlMultiLogicalDevice,
  cxlTest,
  ...INTEL_STRUCTURES,
  ...OPENCAPI_STRUCTURES,
];

function structureIn(block: Block): DesignatedStructure | undefined {
  const [vendor, id, length] = [block.read(dvsecHeader1.vendor), block.read(dvsecHeader2.id), block.read(dvsecHeader1.length)];
  return STRUCTURES.find((each) => each.vendor === vendor && each.id === id && length !== undefined && length >= each.minimumLength);
}

export const dvsec: CapabilityDefinition = {
  space: 'extended',
  id: 0x23,
  name: 'Designated Vendor-Specific',
  short: 'DVSEC',
  lspci: ['Designated Vendor-Specific'],
  layout(block, owner) {
    const structure = structureIn(block);
    const length = block.likely(dvsecHeader1.length);
    const body = typeof structure?.layout === 'function' ? structure.layout(block, owner) : (structure?.layout ?? []);
    return [dvsecHeader1, dvsecHeader2, ...body.filter(({ register }) => register.offset + register.width / 8 <= length)];
  },
  variant(block) {
    const structure = structureIn(block);
    return structure && { name: structure.name, short: structure.short };
  },
  explain: (block, owner) => structureIn(block)?.explain?.(block, owner) ?? [],
  conclude: (read) => structureIn(read.block)?.conclude?.(read),
};
