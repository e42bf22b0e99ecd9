import fc from 'fast-check';
import { zipSync } from 'fflate';
import { packTar } from 'modern-tar';
import { readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { InputError } from '../../../src/pci/problems';
import { byteSource, endpoint, fixture, fixturePath, read } from '../../support/reading';

const packed = (name) => readFileSync(fixturePath(`archives/${name}`));
const tar = gunzipSync(packed('sysfs.tar.gz'));
const truth = JSON.parse(fixture('q35-sriov/state.json'))
  .functions.map(({ address }) => address)
  .sort();
const open = (bytes, chunkSize?) => read(byteSource(bytes, chunkSize));
const addressesIn = ({ functions }) => functions.map(({ address }) => address).sort();
const tarOf = (files) =>
  packTar(
    Object.entries(files).map(([name, body]) => ({
      header: { name, size: Buffer.from(body).length },
      body: Buffer.from(body),
    })),
  );

test.each(['gz', 'xz', 'bz2'])('a .tar.%s gives the functions that QEMU has, in chunks of any size', async (ending) => {
  for (const chunkSize of [7, undefined]) {
    const report = await open(packed(`sysfs.tar.${ending}`), chunkSize);
    expect(addressesIn(report)).toEqual(truth);
    expect(report.messages).not.toMatch(/damaged/);
  }
});

test('an xz archive inside a zip file inside a tar file opens', async () => {
  const zip = zipSync({ 'host.tar.xz': packed('sysfs.tar.xz') });
  expect(addressesIn(await open(await tarOf({ 'case.zip': zip })))).toEqual(truth);
});

test('a support bundle gives its dump, and no word of its other files', async () => {
  const others = Array.from({ length: 300 }, (_, index) => [`sos/etc/file${index}`, 'key=value\n']);
  const report = await open(await tarOf({ ...Object.fromEntries(others), 'sos/commands/output': endpoint('00:03.0') }));
  expect(addressesIn(report)).toEqual(['0000:00:03.0']);
  expect(report.messages).toBe('');
});

test('a tar file that is cut off says where', async () => {
  expect((await open(tar.subarray(0, 60_000))).messages).toMatch(/cut off at or soon after sys\/devices/);
});

test('a changed byte in a zip file is noticed', async () => {
  const zip = zipSync({ 'lspci.txt': Buffer.from(endpoint('00:03.0')) }, { level: 0 });
  zip[150] ^= 1;
  await expect(open(zip)).rejects.toThrow(/damaged.*lspci\.txt/);
});

test('an xz file with a SHA-256 check says how to unpack it', async () => {
  await expect(open(packed('sha-256.xz'))).rejects.toThrow(/xz -d/);
});

test('runaway nesting is refused', async () => {
  let bytes = tar;
  for (let level = 0; level < 6; level++) bytes = zipSync({ 'inner.zip': bytes });
  await expect(open(bytes)).rejects.toThrow(/nested more than 4 deep/);
});

test('a bomb is refused', async () => {
  const zeros = gzipSync(Buffer.alloc(2 ** 24));
  const bomb = Buffer.concat([gzipSync(tar), ...Array.from({ length: 100 }, () => zeros)]);
  await expect(open(bomb)).rejects.toThrow(/200 times its size/);
});

test('a damaged archive opens or is refused, and never crashes or hangs', async () => {
  const archives = [
    tar,
    zipSync({ 'a.tar': tar }),
    ...['gz', 'xz', 'bz2'].map((ending) => packed(`sysfs.tar.${ending}`)),
  ];
  const damaged = fc.asyncProperty(
    fc.constantFrom(...archives),
    fc.nat(),
    fc.boolean(),
    async (archive, place, isCut) => {
      const [bytes, at] = [Buffer.from(archive), 1 + (place % (archive.length - 1))];
      bytes[at] ^= 0x55;
      const outcome = await open(isCut ? bytes.subarray(0, at) : bytes).catch((error) => error);
      if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
    },
  );
  await fc.assert(damaged, { seed: 4, numRuns: 80, endOnFailure: true });
});
