/** Reads a folder or an archive in one pass: its sysfs tree, and whatever else in it tells of PCI. */
import { LimitError, MAX_INPUT_BYTES, overLimit } from '../../pci/limits';
import type { NameTable } from '../../pci/name-table';
import { InputError, NEXT_STEP, type Warning } from '../../pci/problems';
import type { Reading } from '../document-format';
import { blobSource, peek, type Member, type Source } from '../source';
import { SysfsCollector } from '../sysfs/collector';
import { isKernelFile } from '../sysfs/paths';
import type { Budget } from './budget';
import { Damage } from './damage';
import {
  chooseListings,
  hasArchiveName,
  hasPromisingName,
  isHidden,
  showsPciData,
  type Found,
  type Reason,
} from './selection';
import { archiveKindOf, compressionOf } from './signatures';

interface Bundle {
  name: string;
  kind: string;
  names: NameTable;
  budget: Budget;
  readMember(member: Source, names: NameTable): Promise<Reading>;
}

/** Somebody chose each file of a bundle this small, so all are tried and each refusal is told. */
const FEW_FILES = 24;

export async function heldInMemory(chunks: AsyncIterable<Uint8Array>, room = MAX_INPUT_BYTES): Promise<Blob> {
  const parts: Uint8Array<ArrayBuffer>[] = [];
  for await (const chunk of chunks) {
    if ((room -= chunk.length) < 0) throw overLimit('The archives inside this one hold more than 1 GiB');
    parts.push(new Uint8Array(chunk));
  }
  return new Blob(parts);
}

export async function readBundle(members: AsyncIterable<Member> | Iterable<Member>, bundle: Bundle): Promise<Reading> {
  const sysfs = new SysfsCollector(bundle.name);
  const found: Found[] = [];
  const refusals: { message: string; reason: Reason }[] = [];
  /** These wait until the outer archive is done, since only one xz stream can be open at a time. */
  const packed: [Source, Reason][] = [];
  let room = MAX_INPUT_BYTES;
  let names: NameTable | undefined;
  let fileCount = 0;

  async function skippingRefusals(name: string, reason: Reason, work: () => Promise<void>) {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof LimitError) throw error;
      refusals.push({ message: `${name}: ${error.message}`, reason });
    }
  }

  async function read(source: Source, reason: Reason) {
    const reading = await bundle.readMember(source, names ?? bundle.names);
    for (const listing of reading.listings) found.push({ listing, reason });
    names = reading.names ?? names;
  }

  async function consider(member: Member, name: string, isNamed: boolean) {
    const content = await peek(fromDisk(member));
    try {
      const reason = isNamed ? 'name' : showsPciData(content.head) ? 'content' : 'chance';
      if (reason === 'chance' && fileCount > FEW_FILES) return;
      if (bundle.kind !== 'folder' && (compressionOf(content.head) ?? archiveKindOf(content.head))) {
        const blob = await heldInMemory(content.chunks, room);
        room -= blob.size;
        packed.push([blobSource(name, blob), reason]);
      } else await read({ name, chunks: () => content.chunks }, reason);
    } finally {
      await content.close();
    }
  }

  /** A folder's files are not unpacked from anything, so they earn the allowance that an archive's own bytes do. */
  async function* fromDisk(member: Member) {
    for await (const chunk of member.chunks()) {
      if (bundle.kind === 'folder') bundle.budget.countRead(chunk.length);
      yield chunk;
    }
  }

  let damage: string | undefined;
  try {
    for await (const member of members) {
      await bundle.budget.countMember();
      const path = member.name;
      if (isHidden(path) || (await sysfs.take(member)) || member.target !== undefined || isKernelFile(path)) continue;
      fileCount++;
      const name = path.replace(/^\.?\//, '').replace(`${bundle.name.replace(/\.(?:tar.*|t[gx]z|zip)$/, '')}/`, '');
      const isNamed = hasPromisingName(path) || hasArchiveName(path);
      await skippingRefusals(name, isNamed ? 'name' : 'chance', () => consider(member, name, isNamed));
    }
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    damage = `The ${bundle.kind} ${error.message}.`;
  }
  const isLarge = fileCount > FEW_FILES;
  for (const [source, reason] of packed)
    if (!isLarge || reason !== 'chance') await skippingRefusals(source.name, reason, () => read(source, reason));

  const listings = chooseListings(
    [...sysfs.listings().map((listing): Found => ({ listing, reason: 'name' })), ...found],
    isLarge,
  );
  // In a large bundle, a file that merely turns out to be something else is no news.
  const told = refusals.filter(
    ({ message, reason }) => !isLarge || (reason === 'name' && !message.endsWith(NEXT_STEP)),
  );
  if (listings.length === 0 && !(names && !damage)) {
    if (damage) throw new InputError(`${damage} Nothing before that tells of PCI. Copy it again.`);
    const holds =
      fileCount === 0 ? 'no files that tell of PCI devices' : 'no sysfs tree, lspci output or other PCI data';
    throw new InputError(told[0]?.message ?? `This ${bundle.kind} holds ${holds}. ${NEXT_STEP}`);
  }
  const warnings: Warning[] = told
    .slice(0, FEW_FILES)
    .map(({ message }) => ({ message: `Skipped ${message.replace(` ${NEXT_STEP}`, '')}` }));
  if (damage) warnings.unshift({ message: `${damage} Only what comes before that is shown. Copy it again.` });
  listings[0]?.warnings.push(...warnings);
  return { listings, names };
}
