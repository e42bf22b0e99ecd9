import { hex } from './numbers';

/** Where a function answers configuration cycles. Domains exceed 16 bits: Intel VMD starts at 0x10000. */
export interface Address {
  domain: number;
  bus: number;
  device: number;
  function: number;
}

export function formatBus(domain: number, bus: number): string {
  return `${hex(domain, 4)}:${hex(bus, 2)}`;
}

export function formatSlot(slot: Pick<Address, 'device' | 'function'>): string {
  return `${hex(slot.device, 2)}.${slot.function}`;
}

export function formatAddress(address: Address): string {
  return `${formatBus(address.domain, address.bus)}:${formatSlot(address)}`;
}

/** Leaves out domain 0, as lspci does. */
export function shortAddress(address: Address): string {
  return address.domain === 0 ? `${hex(address.bus, 2)}:${formatSlot(address)}` : formatAddress(address);
}

export function parseAddress(text: string): Address | undefined {
  const match = /^(?:([0-9a-f]{4,8}):)?([0-9a-f]{2}):([01][0-9a-f])\.([0-7])$/i.exec(text);
  if (!match) return undefined;
  const part = (group: number) => parseInt(match[group] ?? '0', 16);
  return { domain: part(1), bus: part(2), device: part(3), function: part(4) };
}

/** The 16-bit bus, device and function number that SR-IOV counts in. */
export function routingId(address: Address): number {
  return (address.bus << 8) | (address.device << 3) | address.function;
}

/** A number that is unique to an address and sorts as addresses do. */
export function addressKey(address: Address): number {
  return address.domain * 0x10000 + routingId(address);
}
