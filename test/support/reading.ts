import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { writeReport } from '../../src/engine/report';
import { Session } from '../../src/engine/session';
import { textSource } from '../../src/formats/source';
import { NameTable } from '../../src/pci/name-table';

export const fixturePath = (name) => fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url));
export const fixture = (name) => readFileSync(fixturePath(name), 'utf8');

export const names = new NameTable(readFileSync(new URL('../../public/pci-names.txt', import.meta.url), 'utf8'));

/** Each input is text or a Source. */
export async function sessionOf(...inputs) {
  const session = new Session(names);
  await session.read(inputs.map((input) => (typeof input === 'string' ? textSource('input', input) : input)));
  return session;
}

/** What `show --json` prints, with `at` to find a function and `messages` for all the warnings as one text. */
export function reportOf(session, withConfig = false) {
  const { functions, warnings } = JSON.parse([...writeReport(session.open, withConfig)].join(''));
  return {
    functions,
    warnings,
    messages: warnings.map(({ message }) => message).join('\n'),
    at: (address) => functions.find((fn) => fn.address === address || fn.address === `0000:${address}`),
  };
}

export const read = async (...inputs) => reportOf(await sessionOf(...inputs));

export function byteSource(bytes, chunkSize = bytes.length) {
  return {
    name: 'bytes',
    async *chunks() {
      for (let at = 0; at < bytes.length; at += chunkSize) yield bytes.subarray(at, at + chunkSize);
    },
  };
}

/** Configuration space from little-endian dwords by offset. */
export function bytesWith(dwords, size = 256) {
  const bytes = Buffer.alloc(size);
  for (const [offset, value] of Object.entries(dwords)) bytes.writeUInt32LE(Number(value) >>> 0, Number(offset));
  return new Uint8Array(bytes);
}

/** One function as `lspci -x` lays it out. */
export function dumpOf(address, bytes) {
  let text = `${address} Device\n`;
  for (let at = 0; at < bytes.length; at += 16) {
    const pairs = Buffer.from(bytes.subarray(at, at + 16))
      .toString('hex')
      .match(/../g);
    text += `${at.toString(16).padStart(2, '0')}: ${pairs.join(' ')}\n`;
  }
  return `${text}\n`;
}

export const endpoint = (address, dwords = {}, size = 256) =>
  dumpOf(address, bytesWith({ 0: 0x10d38086, 8: 0x02000000, ...dwords }, size));

export const bridge = (address, secondary, subordinate = secondary, dwords = {}) =>
  endpoint(address, {
    0: 0x00011b36,
    8: 0x06040000,
    0x0c: 0x10000,
    0x18: (subordinate << 16) | (secondary << 8),
    ...dwords,
  });

/** A capability list that holds only PCI Express, version 2, with this Device/Port Type. */
export const expressPort = (type) => ({ 4: 0x00100000, 0x34: 0x40, 0x40: 0x00020010 | (type << 20) });

/** An ARI physical function whose enabled virtual functions have device id 10ca. */
export const physicalFunction = (address, { count, offset, stride }) =>
  endpoint(
    address,
    {
      ...expressPort(0),
      0x100: 0x1401000e,
      0x140: 0x00010010,
      0x148: 0x19,
      0x14c: count * 0x10001,
      0x150: count,
      0x154: (stride << 16) | offset,
      0x158: 0x10ca0000,
    },
    4096,
  );

export const virtualFunction = (address) => endpoint(address, { 0: 0xffffffff });
