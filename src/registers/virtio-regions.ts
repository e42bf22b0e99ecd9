import type { ConfigReader } from '../pci/config-space';
import { virtioRegion, virtioType, VirtioType } from './standard/vendor/virtio';
import { blockOf, type Capability } from './walk';

export interface VirtioRegion {
  type: number;
  title: string;
  bar: number;
  offset: number;
  length: number;
}

const VENDOR_SPECIFIC = 0x09;
const TITLES: Readonly<Record<number, string>> = {
  [VirtioType.common]: 'Common',
  [VirtioType.notify]: 'Notify',
  [VirtioType.isr]: 'ISR',
  [VirtioType.device]: 'Device',
};

/** The register regions that a virtio function's capabilities locate, in chain order. */
export function virtioRegionsIn(reader: ConfigReader, capabilities: readonly Capability[]): VirtioRegion[] {
  return capabilities.flatMap((capability) => {
    if (capability.space !== 'standard' || capability.id !== VENDOR_SPECIFIC) return [];
    const block = blockOf(reader, capability);
    const type = block.read(virtioType.value) ?? 0;
    const title = TITLES[type];
    if (!title) return [];
    const [bar, offset, length] = [virtioRegion.bar, virtioRegion.offset, virtioRegion.length].map(({ value }) =>
      block.read(value),
    );
    return bar === undefined || bar > 5 || offset === undefined || !length
      ? []
      : [{ type, title, bar, offset, length }];
  });
}
