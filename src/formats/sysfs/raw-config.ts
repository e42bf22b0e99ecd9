/** A file that is one function's configuration space, byte for byte. */
import { parseAddress } from '../../pci/address';
import { ConfigSpace, EXTENDED_SIZE, HEADER_SIZE, STANDARD_SIZE } from '../../pci/config-space';
import { Block } from '../../registers/block';
import { deviceId, HeaderLayout, headerType, vendorId } from '../../registers/headers/common';
import { interruptPin } from '../../registers/headers/shared';
import type { Listing } from '../listing';

const ADDRESS_IN_NAME =
  /(?<![0-9a-f])(?:([0-9a-f]{4,8})[-_:])?([0-9a-f]{2})[-_:]([01][0-9a-f])[._]([0-7])(?![0-9a-f])/i;
const LAST_PIN = 4;

export function rawConfigListing(source: string, bytes: Uint8Array): Listing | undefined {
  if (![HEADER_SIZE, STANDARD_SIZE, EXTENDED_SIZE].includes(bytes.length)) return undefined;
  const config = ConfigSpace.of(bytes.slice());
  const header = new Block(config);
  const vendor = header.likely(vendorId.value);
  const isPlausible =
    vendor > 0 &&
    (vendor !== 0xffff || header.likely(deviceId.value) === 0xffff) &&
    header.likely(headerType.layout) <= HeaderLayout.cardbus &&
    header.likely(interruptPin.value) <= LAST_PIN;
  if (!isPlausible) return undefined;

  const [, domain = '0000', bus, device, fn] = ADDRESS_IN_NAME.exec(source) ?? [];
  const named = parseAddress(`${domain}:${bus}:${device}.${fn}`);
  const message = `${source} does not say where its function is, so it is shown at 00:00.0. To place it, put the address in its name, as in 03:00.0.bin.`;
  return {
    source,
    format: 'raw configuration space',
    functions: [{ address: named ?? { domain: 0, bus: 0, device: 0, function: 0 }, config, facts: {} }],
    warnings: named ? [] : [{ message }],
  };
}
