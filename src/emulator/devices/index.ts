/** Attaches the models to functions by class and id, whether those were built or dumped. */
import { shortAddress } from '../../pci/address';
import type { PciFunction } from '../../pci/machine';
import { knownData } from '../../pci/sparse-memory';
import type { Host } from '../routing/host';
import type { BarTarget, DeviceModel } from '../routing/targets';
import { ahci } from './ahci';
import { Device, DmaAbort, type Model } from './device';
import { ide } from './ide';
import { ufs } from './ufs';
import { virtio } from './virtio';

const MODELS: readonly Model[] = [virtio, ahci, ide, ufs];

export const modelOf = (fn: PciFunction): Model | undefined => MODELS.find((model) => model.isFor(fn));

/** A 64-bit access is two of 32 bits. */
function piecesOf({ resource, offset }: BarTarget, size: number) {
  return (size === 8 ? [0, 4] : [0]).map((step) => ({
    resource,
    offset: Number(offset) + step,
    size: Math.min(size, 4),
  }));
}

function label(host: Host, { node }: BarTarget, model: Model): void {
  host.remark(`The registers behind ${shortAddress(node.address)} are modelled (${model.title}): no input holds them.`);
}

export const deviceModels: readonly DeviceModel[] = [
  {
    read(host, target, size) {
      const model = modelOf(target.node.fn);
      const [low, high = 0] = piecesOf(target, size).map((access) =>
        model?.read(new Device(host, target.node), access),
      );
      if (low === undefined) return undefined;
      label(host, target, model!);
      return knownData((BigInt(high >>> 0) << 32n) | BigInt(low >>> 0), size);
    },
    write(host, target, size, { value }) {
      const model = modelOf(target.node.fn);
      if (!model) return false;
      try {
        const device = new Device(host, target.node);
        const taken = piecesOf(target, size).map((access, half) =>
          model.write(device, access, Number(BigInt.asUintN(32, value >> BigInt(32 * half)))),
        );
        if (taken[0]) label(host, target, model);
        return taken[0]!;
      } catch (error) {
        if (!(error instanceof DmaAbort)) throw error;
        host.remark(error.message);
        return true;
      }
    },
  },
];
