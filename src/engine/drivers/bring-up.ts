/** Runs a function's driver on an emulator, and says how that went. */
import type { Emulator } from '../../emulator/emulator';
import { connect, driverFor } from '../../firmware/drivers/binding';
import type { Driver, StartOptions } from '../../firmware/drivers/driver';
import { DriverFailure, PciIo } from '../../firmware/drivers/pci-io';
import { shortAddress } from '../../pci/address';
import type { Connection } from '../../pci/devices';
import { InputError } from '../../pci/problems';
import type { FunctionNode } from '../../pci/tree';
import { command } from '../../registers/headers/common';
import { headerBlock } from '../../registers/identity';
import { setpciLine } from '../console/setpci/line';

export interface BringUp {
  io: PciIo;
  driver: Driver;
  connection?: Connection;
  /** After a failure the emulator's machine is half set up, and is to be thrown away. */
  failure?: { message: string; node: FunctionNode; fix?: string };
}

export function driverOf({ fn, address }: FunctionNode): Driver {
  const driver = driverFor(fn);
  if (!driver)
    throw new InputError(
      `No driver supports ${shortAddress(address)}. There are drivers for virtio, AHCI, IDE and UFS functions.`,
    );
  return driver;
}

export function bringUp(emulator: Emulator, id: string, options: StartOptions): BringUp {
  const node = emulator.tree.byId.get(id)!;
  const driver = driverOf(node);
  if (node.fn.facts.connection)
    throw new InputError(`${shortAddress(node.address)} is connected already. Disconnect it first.`);
  const io = new PciIo(emulator, node);
  try {
    const connection = connect(io, driver, options);
    emulator.own(node.fn).facts.connection = connection;
    return { io, driver, connection };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const place = (error instanceof DriverFailure && emulator.tree.byId.get(error.place)) || node;
    const enables = [command.io, command.memory, command.busMaster];
    const off = enables.filter(
      (flag) => error.message.includes(flag.name) && headerBlock(place.fn).isSet(flag) === false,
    );
    const fix =
      off.length > 0
        ? setpciLine(
            place,
            0,
            off.map((flag) => [flag, 1n]),
            emulator.tree,
          )
        : undefined;
    return { io, driver, failure: { message: error.message, node: place, fix } };
  }
}
