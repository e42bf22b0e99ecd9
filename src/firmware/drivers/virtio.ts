/** Finds a virtio 1.0 device's regions, and negotiates its features. */
import { Common, isVirtioId, VERSION_1, VirtioStatus } from '../../emulator/devices/virtio';
import { counted, prefixedHex } from '../../pci/numbers';
import { idsOf } from '../../registers/identity';
import { VirtioType } from '../../registers/standard/vendor/virtio';
import { setBits } from '../../registers/units';
import { virtioRegionsIn } from '../../registers/virtio-regions';
import { walkCapabilities, type Capability } from '../../registers/walk';
import { indices } from '../../registers/table';
import type { Driver } from './driver';
import type { PciIo, RegisterFile } from './pci-io';

/** Bits 0 to 23 are the device type's own. Of the transport's, firmware wants none but the version. */
const WANTED = VERSION_1 | 0xffffffn;
const [VENDOR_CAPABILITY, REGION_OFFSET] = [0x09, 8];

function commonRegionOf(io: PciIo): RegisterFile {
  const { capabilities, complete } = walkCapabilities(io.config);
  const common = virtioRegionsIn(io.config, capabilities).find(({ type }) => type === VirtioType.common);
  // Text can name a vendor capability without saying where its region lies.
  const isOpaque = ({ id, offset }: Capability) =>
    id === undefined || (id === VENDOR_CAPABILITY && io.config.read(offset + REGION_OFFSET, 1).known !== 0xff);
  if (!common)
    io.fail(
      complete && !capabilities.some(isOpaque)
        ? 'It has no capability for the common registers, so it is a legacy virtio device.'
        : 'The input does not give its virtio capabilities. Add the output of `sudo lspci -vv`.',
    );
  const { space, base } = io.bar(common.bar);
  return { space, base: base + BigInt(common.offset) };
}

function reset(io: PciIo, common: RegisterFile): void {
  io.write(common, Common.status, 0, 1);
  io.poll(common, Common.status, [0xff, 0], 'its reset', 1);
}

export const virtioDriver: Driver = {
  name: 'virtio',
  title: 'Virtio 1.0',
  isSupported: (fn) => isVirtioId(idsOf(fn)),
  start(io) {
    io.step('Find its regions in the vendor capabilities');
    const common = commonRegionOf(io);
    io.step('Reset it, and acknowledge it');
    reset(io, common);
    const { acknowledge, driver, featuresOk } = VirtioStatus;
    for (const status of [acknowledge, acknowledge | driver]) io.write(common, Common.status, status, 1);

    io.step('Negotiate features');
    let offered = 0n;
    for (const half of [0, 1]) {
      io.write(common, Common.offeredSelect, half);
      offered |= BigInt(io.read(common, Common.offered)) << BigInt(32 * half);
    }
    const accepted = offered & WANTED;
    for (const half of [0, 1]) {
      io.write(common, Common.acceptedSelect, half);
      io.write(common, Common.accepted, Number(BigInt.asUintN(32, accepted >> BigInt(32 * half))));
    }
    io.write(common, Common.status, acknowledge | driver | featuresOk, 1);
    if (!(io.read(common, Common.status, 1) & featuresOk)) io.fail(`It refused the features ${prefixedHex(accepted)}.`);

    io.step('List its queues');
    const queues = indices(io.read(common, Common.queueCount, 2)).map((queue) => {
      io.write(common, Common.queueSelect, queue, 2);
      return { title: `Queue ${queue}`, detail: counted(io.read(common, Common.queueSize, 2), 'entry', 'entries') };
    });
    const features = {
      title: 'Features',
      detail: `offered ${setBits(offered).join(', ')}; accepted ${setBits(accepted).join(', ')}`,
    };
    return { summary: counted(queues.length, 'queue'), found: [features, ...queues] };
  },
  stop: (io) => reset(io, commonRegionOf(io)),
};
