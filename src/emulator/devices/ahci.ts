/** An AHCI 1.0 controller with a disk on some ports. */
import { classCode } from '../../registers/headers/common';
import { classOf, headerBlock } from '../../registers/identity';
import { viewOf } from '../system-memory';
import { ATA_ABORTED, ATA_IDLE, AtaCommand, AtaStatus, identifyData } from './ata-disk';
import { AHCI_BAR, partOf, portBase, written, type Device, type Model } from './device';
import { scatter } from './scatter';

export const Hba = { capabilities: 0x00, control: 0x04, interrupts: 0x08, implemented: 0x0c, version: 0x10 } as const;
export const HbaCapability = {
  portMultiplier: 1 << 17,
  ahciOnly: 1 << 18,
  generation1: 1 << 20,
  queueing: 1 << 30,
  wide: 1 << 31,
} as const;
export const HbaControl = { reset: 1, interrupts: 2, enable: 1 << 31 } as const;
export const Port = {
  commandList: 0x00,
  receivedFis: 0x08,
  interrupts: 0x10,
  command: 0x18,
  taskFile: 0x20,
  signature: 0x24,
  link: 0x28,
  issue: 0x38,
} as const;
export const PortCommand = {
  start: 1,
  spinUp: 2,
  powerOn: 4,
  receive: 0x10,
  receiving: 1 << 14,
  running: 1 << 15,
} as const;

export const DISK_SIGNATURE = 0x101;
export const HOST_TO_DEVICE_FIS = 0x27;
export const [COMMAND_HEADER_SIZE, SCATTER_OFFSET] = [32, 0x80];
const [DEVICE_TO_HOST_FIS, RECEIVED_REGISTERS] = [0x34, 0x40];
const [FIS_INTERRUPT, TASK_FILE_ERROR] = [1, 1 << 30];
/** A device is there and talking, at 1.5 Gb/s, and awake. */
const LINK_UP = 0x113;
const STORE = `bar${AHCI_BAR}`;

const portAt = (offset: number) => (offset >> 7) - 2;
const isImplemented = ({ settings }: Device, port: number) =>
  port < 32 && ((settings.implementedPorts >>> port) & 1) === 1;

function registerAt(device: Device, offset: number): number {
  const { ports, implementedPorts, hasPortMultiplier, is32Bit, disks } = device.settings;
  const stored = device.get(STORE, offset);
  if (offset === Hba.capabilities) {
    const { portMultiplier, ahciOnly, generation1, queueing, wide } = HbaCapability;
    return (
      (ports - 1) |
      (31 << 8) |
      ahciOnly |
      generation1 |
      queueing |
      (hasPortMultiplier ? portMultiplier : 0) |
      (is32Bit ? 0 : wide)
    );
  }
  if (offset === Hba.control) return HbaControl.enable | ((stored ?? 0) & HbaControl.interrupts);
  if (offset === Hba.implemented) return implementedPorts;
  if (offset === Hba.version) return 0x10000;
  const port = portAt(offset);
  if (port < 0 || !isImplemented(device, port)) return 0;
  const command = device.get(STORE, portBase(port) + Port.command) ?? 0;
  const hasDisk = disks.includes(port);
  // The disk's first FIS, which holds its signature, arrives only once the port receives.
  const hasSpoken = hasDisk && (command & PortCommand.receive) !== 0;
  const { start, spinUp, powerOn, receive, receiving, running } = PortCommand;
  const live: Record<number, number> = {
    [Port.command]:
      (command & (start | receive)) |
      spinUp |
      powerOn |
      (command & receive ? receiving : 0) |
      (command & start ? running : 0),
    [Port.taskFile]: stored ?? (hasSpoken ? ATA_IDLE : 0x7f),
    [Port.signature]: hasSpoken ? DISK_SIGNATURE : 0xffffffff,
    [Port.link]: hasDisk ? LINK_UP : 0,
  };
  return live[offset & 0x7f] ?? stored ?? 0;
}

function execute(device: Device, port: number, slot: number): void {
  const base = portBase(port);
  const addressIn = (register: number) =>
    device.addressOf(device.get(STORE, base + register), device.get(STORE, base + register + 4));
  const headerAddress = addressIn(Port.commandList) + BigInt(slot * COMMAND_HEADER_SIZE);
  const header = viewOf(device.dmaRead(headerAddress, COMMAND_HEADER_SIZE));
  const table = device.addressOf(header.getUint32(8, true), header.getUint32(12, true));
  const [type, , opcode] = device.dmaRead(table, 20);
  const isKnown = type === HOST_TO_DEVICE_FIS && (opcode === AtaCommand.identify || opcode === AtaCommand.setFeatures);
  if (isKnown && opcode === AtaCommand.identify) {
    const moved = scatter(
      device,
      table + BigInt(SCATTER_OFFSET),
      header.getUint16(2, true),
      identifyData(port, device.settings),
    );
    device.dmaWrite(headerAddress + 4n, Uint8Array.of(moved, moved >> 8, 0, 0));
  }
  const [status, error] = isKnown ? [ATA_IDLE, 0] : [ATA_IDLE | AtaStatus.error, ATA_ABORTED];
  device.dmaWrite(
    addressIn(Port.receivedFis) + BigInt(RECEIVED_REGISTERS),
    Uint8Array.of(DEVICE_TO_HOST_FIS, 0x40, status, error),
  );
  const change = (register: number, to: (old: number) => number) =>
    device.put(STORE, base + register, to(registerAt(device, base + register)));
  change(Port.taskFile, () => (error << 8) | status);
  change(Port.interrupts, (old) => old | FIS_INTERRUPT | (isKnown ? 0 : TASK_FILE_ERROR));
  change(Port.issue, (old) => old & ~(1 << slot));
}

export const ahci: Model = {
  name: 'ahci',
  title: 'AHCI controller',
  settings: ['ports', 'implementedPorts', 'disks', 'pioMode', 'udmaMode', 'hasPortMultiplier', 'is32Bit', 'isSilent'],
  isFor: (fn) => classOf(fn) === 0x0106 && (headerBlock(fn).read(classCode.programmingInterface) ?? 1) === 1,
  read: (device, access) =>
    access.resource === STORE ? partOf(registerAt(device, access.offset & ~3), access) : undefined,
  write(device, access, value) {
    if (access.resource !== STORE) return false;
    const offset = access.offset & ~3;
    const { mask, bits } = written(access, value);
    const [old, port, register] = [registerAt(device, offset), portAt(offset), offset & 0x7f];
    if (offset === Hba.control && bits & HbaControl.reset) device.forget(STORE);
    else if (offset === Hba.control) device.put(STORE, offset, (old & ~mask) | bits);
    if (port < 0 || !isImplemented(device, port) || register === Port.taskFile) return true;
    const isRunning = () => (registerAt(device, portBase(port) + Port.command) & PortCommand.start) !== 0;
    if (register === Port.interrupts) device.put(STORE, offset, old & ~bits);
    else if (register !== Port.issue) device.put(STORE, offset, (old & ~mask) | bits);
    if (register === Port.command && !isRunning()) device.put(STORE, portBase(port) + Port.issue, 0);
    if (register !== Port.issue || !isRunning()) return true;
    device.put(STORE, offset, old | bits);
    if (device.settings.isSilent || !device.settings.disks.includes(port)) return true;
    for (let slot = 0; slot < 32; slot++) if ((bits >>> slot) & 1) execute(device, port, slot);
    return true;
  },
};
