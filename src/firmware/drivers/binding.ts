/** Starts and stops the driver that supports a function. */
import type { Connection } from '../../pci/devices';
import { InputError } from '../../pci/problems';
import { command } from '../../registers/headers/common';
import type { Described } from '../../registers/identity';
import type { Driver, StartOptions } from './driver';
import type { PciIo } from './pci-io';
import { sataDriver } from './sata';
import { ufsDriver } from './ufs';
import { virtioDriver } from './virtio';

const DRIVERS: readonly Driver[] = [virtioDriver, sataDriver, ufsDriver];
/** I/O, memory and bus master. */
const ATTRIBUTES = 0b111;
const COMMAND = command.register.offset;

export const driverFor = (fn: Described): Driver | undefined => DRIVERS.find((driver) => driver.isSupported(fn));

function setAttributes(io: PciIo, attributes: number): number {
  const { value } = io.config.read(COMMAND, 1);
  io.writeConfig(COMMAND, 1, (value & ~ATTRIBUTES) | attributes);
  return value & ATTRIBUTES;
}

export function connect(io: PciIo, driver: Driver, options: StartOptions): Connection {
  io.step('Save the attributes, and turn on decoding and bus mastering');
  if (io.config.read(0, 4).value === 0xffffffff && io.config.read(COMMAND, 1).value === 0xff)
    io.fail(
      'No configuration cycle reaches it: it reads all ones. Trace its configuration space to see where they stop.',
    );
  const savedAttributes = setAttributes(io, ATTRIBUTES);
  return { driver: driver.name, savedAttributes, ...driver.start(io, options) };
}

export function disconnect(io: PciIo, driver: Driver, { savedAttributes }: Connection): void {
  io.step('Stop the device');
  try {
    driver.stop(io);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    io.remarks.add(`The device was not stopped. ${error.message}`);
  }
  io.step('Release its memory, and restore the attributes');
  io.dma.releaseAll();
  setAttributes(io, savedAttributes);
}
