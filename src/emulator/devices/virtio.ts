/** The virtio 1.0 PCI transport: status, feature negotiation and the queues' registers. */
import type { PciFunction } from '../../pci/machine';
import { capabilitiesOf } from '../../registers/function-capabilities';
import { subsystemIds } from '../../registers/headers/type0';
import { headerBlock, idsOf } from '../../registers/identity';
import { VirtioType } from '../../registers/standard/vendor/virtio';
import { virtioRegionsIn } from '../../registers/virtio-regions';
import type { Device, Model, RegisterAccess } from './device';

export const Common = {
  offeredSelect: 0x00,
  offered: 0x04,
  acceptedSelect: 0x08,
  accepted: 0x0c,
  queueCount: 0x12,
  status: 0x14,
  queueSelect: 0x16,
  queueSize: 0x18,
  notifyOffset: 0x1e,
} as const;
export const VirtioStatus = { acknowledge: 1, driver: 2, featuresOk: 8 } as const;
export const VERSION_1 = 1n << 32n;
const RING_FEATURES = (1n << 28n) | (1n << 29n);

/** By virtio device type. */
const KINDS: Readonly<Record<number, { queues: number; features: bigint }>> = {
  1: { queues: 2, features: (1n << 5n) | (1n << 16n) },
  2: { queues: 1, features: (1n << 6n) | (1n << 9n) },
  3: { queues: 2, features: 0n },
  5: { queues: 2, features: 0n },
  8: { queues: 3, features: 0n },
  16: { queues: 2, features: 0n },
};
const QUEUE_SIZE = 256;
const STORE = 'virtio';
/** Past the common registers, the store holds the accepted features, and then each queue's registers. */
const [ACCEPTED, QUEUES, QUEUE_STRIDE] = [0x40, 0x50, 0x40];

export const isVirtioId = ({ vendor, device = 0 }: ReturnType<typeof idsOf>): boolean =>
  vendor === 0x1af4 && device >= 0x1000 && device <= 0x107f;

/** A transitional device has its type in its subsystem id. */
function kindOf(fn: PciFunction) {
  const id = idsOf(fn).device!;
  const { queues, features } = KINDS[id >= 0x1040 ? id - 0x1040 : (headerBlock(fn).read(subsystemIds.device) ?? 0)] ?? {
    queues: 1,
    features: 0n,
  };
  return { queues, features: features | RING_FEATURES | VERSION_1 };
}

function placeOf({ node: { fn } }: Device, { resource, offset }: RegisterAccess) {
  const region = virtioRegionsIn(fn.config, capabilitiesOf(fn).capabilities).find(
    (each) => `bar${each.bar}` === resource && each.offset <= offset && offset < each.offset + each.length,
  );
  return (
    region && {
      isCommon: region.type === VirtioType.common && offset - region.offset < 0x38,
      at: offset - region.offset,
    }
  );
}

/** Where a register is kept, if it exists: the selectors decide that for some. */
function slotOf(device: Device, at: number): number | undefined {
  const half = device.get(STORE, Common.acceptedSelect) ?? 0;
  if (at === Common.accepted) return half < 2 ? ACCEPTED + 4 * half : undefined;
  if (at < Common.queueSize) return at;
  const queue = device.get(STORE, Common.queueSelect, 2) ?? 0;
  return queue < kindOf(device.node.fn).queues ? QUEUES + QUEUE_STRIDE * queue + at : undefined;
}

export const virtio: Model = {
  name: 'virtio',
  title: 'virtio 1.0 transport',
  settings: ['isSilent'],
  isFor: (fn) => isVirtioId(idsOf(fn)),
  read(device, access) {
    const place = placeOf(device, access);
    if (!place?.isCommon) return place && 0;
    const { queues, features } = kindOf(device.node.fn);
    const slot = slotOf(device, place.at);
    if (slot === undefined) return 0;
    if (place.at === Common.offered) {
      const half = device.get(STORE, Common.offeredSelect) ?? 0;
      return half < 2 ? Number(BigInt.asUintN(32, features >> BigInt(32 * half))) : 0;
    }
    if (place.at === Common.queueCount) return queues;
    if (place.at === Common.notifyOffset) return device.get(STORE, Common.queueSelect, 2) ?? 0;
    // A reset is over when the status reads zero.
    if (place.at === Common.status && device.settings.isSilent) return 0xff;
    return device.get(STORE, slot, access.size) ?? (place.at === Common.queueSize ? QUEUE_SIZE : 0);
  },
  write(device, access, value) {
    const place = placeOf(device, access);
    const slot = place?.isCommon ? slotOf(device, place.at) : undefined;
    if (slot === undefined) return place !== undefined;
    if (slot !== Common.status) device.put(STORE, slot, value, access.size);
    else if (value === 0) device.forget(STORE);
    else {
      const accepted = BigInt(device.get(STORE, ACCEPTED) ?? 0) | (BigInt(device.get(STORE, ACCEPTED + 4) ?? 0) << 32n);
      const agrees = (accepted & ~kindOf(device.node.fn).features) === 0n && (accepted & VERSION_1) !== 0n;
      device.put(STORE, slot, agrees ? value : value & ~VirtioStatus.featuresOk, 1);
    }
    return true;
  },
};
