/** A UFS host controller, which carries UPIUs between descriptors in memory and its device. */
import { barsOf, resourceName } from '../../registers/bars';
import { classOf } from '../../registers/identity';
import { viewOf } from '../system-memory';
import { partOf, written, type Device, type Model } from './device';
import { gather, scatter } from './scatter';
import { respond } from './ufs-device';
import { Descriptor, Hci, HCI_64_BIT, HciInterrupt, HciStatus, LINK_STARTUP, UFS_CLASS, Upiu } from './ufs-protocol';

const STORE = 'ufs';

function isItsBar({ node }: Device, resource: string): boolean {
  const bar = barsOf(node.fn).find(({ kind }) => kind === 'mem32' || kind === 'mem64');
  return bar !== undefined && resourceName(bar.index) === resource;
}

function registerAt(device: Device, offset: number): number {
  if (offset === Hci.capabilities) return 31 | (device.settings.is32Bit ? 0 : HCI_64_BIT);
  return offset === Hci.version ? 0x200 : (device.get(STORE, offset) ?? 0);
}

function raise(device: Device, offset: number, bits: number): void {
  device.put(STORE, offset, registerAt(device, offset) | bits);
}

function transfer(device: Device, slot: number): void {
  const address =
    device.addressOf(registerAt(device, Hci.list), registerAt(device, Hci.list + 4)) + BigInt(slot * Descriptor.size);
  const descriptor = viewOf(device.dmaRead(address, Descriptor.size));
  const word = (offset: number) => descriptor.getUint16(offset, true);
  const command = device.addressOf(
    descriptor.getUint32(Descriptor.command, true),
    descriptor.getUint32(Descriptor.command + 4, true),
  );
  const [table, count] = [command + BigInt(4 * word(Descriptor.scatterOffset)), word(Descriptor.scatterCount)];
  const response = respond(device, device.dmaRead(command, Upiu.size), {
    send: (bytes) => scatter(device, table, count, bytes),
    receive: (length) => gather(device, table, count, length),
  });
  device.dmaWrite(
    command + BigInt(4 * word(Descriptor.responseOffset)),
    response.subarray(0, 4 * word(Descriptor.responseLength)),
  );
  device.dmaWrite(address + BigInt(Descriptor.status), Uint8Array.of(0));
  device.put(STORE, Hci.doorbell, registerAt(device, Hci.doorbell) & ~(1 << slot));
  raise(device, Hci.interrupts, HciInterrupt.transferDone);
}

export const ufs: Model = {
  name: 'ufs',
  title: 'UFS host controller',
  settings: ['units', 'is32Bit', 'isSilent'],
  isFor: (fn) => classOf(fn) === UFS_CLASS,
  read: (device, access) =>
    isItsBar(device, access.resource) ? partOf(registerAt(device, access.offset & ~3), access) : undefined,
  write(device, access, value) {
    if (!isItsBar(device, access.resource)) return false;
    const offset = access.offset & ~3;
    const { mask, bits } = written(access, value);
    const old = registerAt(device, offset);
    const isEnabled = registerAt(device, Hci.enable) === 1;
    if (offset === Hci.enable && mask & 1) {
      if (!(bits & 1)) device.forget(STORE);
      else if (!isEnabled) {
        raise(device, Hci.enable, 1);
        raise(device, Hci.status, HciStatus.linkCommandReady);
      }
    } else if (!isEnabled || offset === Hci.status || offset === Hci.enable) return true;
    else if (offset === Hci.interrupts) device.put(STORE, offset, old & ~bits);
    else if (offset === Hci.linkCommand) {
      if (bits === LINK_STARTUP)
        raise(device, Hci.status, HciStatus.devicePresent | HciStatus.listReady | HciStatus.taskListReady);
      device.put(STORE, Hci.linkResult, bits === LINK_STARTUP ? 0 : 1);
      raise(device, Hci.interrupts, HciInterrupt.linkCommandDone);
    } else if (offset === Hci.doorbell) {
      raise(device, offset, bits);
      const isReady =
        registerAt(device, Hci.run) & 1 &&
        registerAt(device, Hci.status) & HciStatus.listReady &&
        !device.settings.isSilent;
      for (let slot = 0; isReady && slot < 32; slot++) if ((bits >>> slot) & 1) transfer(device, slot);
    } else device.put(STORE, offset, (old & ~mask) | bits);
    return true;
  },
};
