/** The UFS host controller driver, with its SCSI pass-through. */
import {
  DescriptorId,
  DEVICE_INIT_FLAG,
  MOST_UNITS,
  Query,
  UFS_CLASS,
  UNIT_COUNT_OFFSET,
  UnitDescriptor,
  Upiu,
  UpiuType,
} from '../../../emulator/devices/ufs-protocol';
import { counted, formatSize } from '../../../pci/numbers';
import { classOf } from '../../../registers/identity';
import type { Driver } from '../driver';
import { UfsController } from './controller';
import { capacityOf, inquire, query } from './pass-through';

const MOST_FLAG_READS = 5;

function initialise(controller: UfsController): void {
  const answer = controller.exchange(new Uint8Array(Upiu.size), 'NOP');
  if (answer[Upiu.type] !== (UpiuType.nop | UpiuType.response))
    controller.io.fail('The device did not answer NOP OUT with NOP IN.');
  query(controller, Query.setFlag, DEVICE_INIT_FLAG);
  for (let reads = 1; query(controller, Query.readFlag, DEVICE_INIT_FLAG)[Upiu.flag]; reads++) {
    if (reads === MOST_FLAG_READS) controller.io.fail('The device never cleared fDeviceInit.');
  }
}

function unitsOf(controller: UfsController): number[] {
  const descriptor = (id: number, index?: number) =>
    query(controller, Query.readDescriptor, id, index).subarray(Upiu.size);
  const count = descriptor(DescriptorId.device)[UNIT_COUNT_OFFSET]!;
  const units: number[] = [];
  for (let unit = 0; unit < MOST_UNITS && units.length < count; unit++) {
    if (descriptor(DescriptorId.unit, unit)[UnitDescriptor.isEnabled]) units.push(unit);
  }
  return units;
}

export const ufsDriver: Driver = {
  name: 'ufs',
  title: 'UFS host controller',
  isSupported: (fn) => classOf(fn) === UFS_CLASS,
  start(io) {
    io.step('Enable the controller');
    const controller = new UfsController(io);
    controller.setEnabled(false);
    controller.setEnabled(true);
    io.step('Start the link, and set up a request list');
    controller.startLink();
    controller.startList();
    io.step('Initialise the device: NOP, then fDeviceInit');
    initialise(controller);
    io.step('Read descriptors to list the logical units');
    const found = unitsOf(controller).map((unit) => {
      io.step(`INQUIRY and READ CAPACITY on unit ${unit}`);
      const name = inquire(controller, unit);
      const { blocks, blockSize } = capacityOf(controller, unit);
      return {
        title: `Logical unit ${unit}`,
        detail: `${name}, ${formatSize(BigInt(blocks * blockSize))}`,
        path: `UFS(0x0,0x${unit})`,
      };
    });
    return { summary: counted(found.length, 'logical unit'), found };
  },
  stop: (io) => new UfsController(io).setEnabled(false),
};
