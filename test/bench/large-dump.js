/** Writes a large `lspci -D -xxxx` dump, with the registers of a captured root port and virtio device. */
import { Buffer } from 'node:buffer';
import { readFileSync, writeFileSync } from 'node:fs';

const CAPTURE = new URL('../fixtures/q35-expanders/firmware-xxxx.txt', import.meta.url);
const MIB = 1n << 20n;
const PortType = { root: 4, upstream: 5, downstream: 6 };
/** In the captured root port's PCI Express capability. */
const PORT_TYPE_OFFSET = 0x56;

const hex = (value, digits) => value.toString(16).padStart(digits, '0');

function capturedSpace(address) {
  const block = readFileSync(CAPTURE, 'utf8')
    .split('\n\n')
    .find((each) => each.startsWith(address));
  return Buffer.from(block.replace(/^.*|^\w+:/, '').replace(/\n\w+:|\s/g, ''), 'hex');
}

function bridge(template, type, buses, base, size) {
  const space = Buffer.from(template).fill(0, 0x10, 0x30);
  space[PORT_TYPE_OFFSET] = (type << 4) | 2;
  space.set([...buses, 0, 0xf0], 0x18);
  space.writeUInt16LE(0xfff0, 0x20);
  [base, base + size - 1n].forEach((end, index) => {
    space.writeUInt16LE(Number((end >> 16n) & 0xfff0n) | 1, 0x24 + 2 * index);
    space.writeUInt32LE(Number(end >> 32n), 0x28 + 4 * index);
  });
  return space;
}

function endpoint(template, bar) {
  const space = Buffer.from(template).fill(0, 0x10, 0x28);
  space[0x0e] = 0x80;
  space.writeBigUInt64LE(bar | 0xcn, 0x20);
  return space;
}

function textOf([domain, bus, device, number], space, attributes = '') {
  const word = (offset) => hex(space.readUInt16LE(offset), 4);
  let text = `${hex(domain, 4)}:${hex(bus, 2)}:${hex(device, 2)}.${number} ${word(10)}: ${word(0)}:${word(2)}\n${attributes}`;
  const values = space.toString('hex').replace(/../g, ' $&');
  for (let at = 0; at < space.length; at += 16) text += `${hex(at, 2)}:${values.slice(3 * at, 3 * at + 48)}\n`;
  return `${text}\n`;
}

/** Each domain has four root ports, a 16-port switch under each, and an 8-function device in every port. */
function* functionTexts() {
  const [port, device] = ['00:02.0', '01:00.0'].map(capturedSpace);
  for (let domain = 0; ; domain++) {
    const starts = [0, 1, 2, 3].map((index) => [
      1 + 18 * index,
      (BigInt(domain + 1) << 36n) + 16n * MIB * BigInt(index),
    ]);
    for (const [index, [bus, base]] of starts.entries()) {
      yield textOf([domain, 0, index + 1, 0], bridge(port, PortType.root, [0, bus, bus + 17], base, 16n * MIB));
    }
    for (const [bus, base] of starts) {
      const slots = Array.from({ length: 16 }, (_, slot) => [bus + 2 + slot, base + BigInt(slot) * MIB]);
      yield textOf([domain, bus, 0, 0], bridge(port, PortType.upstream, [bus, bus + 1, bus + 17], base, 16n * MIB));
      for (const [slot, [leaf, window]] of slots.entries())
        yield textOf([domain, bus + 1, slot, 0], bridge(port, PortType.downstream, [bus + 1, leaf, leaf], window, MIB));
      for (const [leaf, window] of slots) {
        for (let number = 0; number < 8; number++) {
          const bar = window + (BigInt(number) << 14n);
          const region = `\tRegion 4: Memory at ${hex(bar, 8)} (64-bit, prefetchable) [size=16K]\n`;
          yield textOf([domain, leaf, 0, number], endpoint(device, bar), region);
        }
      }
    }
  }
}

export function writeLargeDump(descriptor, functionCount) {
  const texts = functionTexts();
  for (let count = 0; count < functionCount; count++) writeFileSync(descriptor, texts.next().value);
}
