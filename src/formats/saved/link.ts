/** A link's fragment is `v=1&view=…&sel=…&m=…`, where `m` is the saved file, in zlib format and base64url. */
import { Unzlib, zlibSync } from 'fflate';
import { MAX_DOCUMENT_BYTES } from '../../pci/limits';
import { InputError } from '../../pci/problems';
import { concatenate } from '../source';
import { LINK_DICTIONARY } from './dictionary';
import { writeSaved, type SavedMachine } from './write';

export const LINK_VERSION = 1;

/** `view` holds the page's own parameters. The machine comes last, so that a link which is cut off cannot lose only them. */
export function writeLink(base: string, saved: SavedMachine, view: Record<string, string> = {}): string {
  const packed = zlibSync(new TextEncoder().encode(writeSaved(saved)), { level: 9, dictionary: LINK_DICTIONARY });
  const binary = Array.from(packed, (byte) => String.fromCharCode(byte)).join('');
  const payload = btoa(binary).replaceAll('+', '-').replaceAll('/', '_').replace(/=+$/, '');
  return `${base.replace(/#.*/s, '')}#${new URLSearchParams({ v: `${LINK_VERSION}`, ...view, m: payload })}`;
}

export async function readLink(link: string): Promise<SavedMachine> {
  const { newerFormat, readSaved } = await import('./read');
  // Mailers wrap long links, and put them in angle brackets.
  const parameters = new URLSearchParams(link.slice(link.indexOf('#') + 1).replace(/[\s>]+/g, ''));
  const version = Number(parameters.get('v'));
  if (version > LINK_VERSION) throw newerFormat('link', version, LINK_VERSION);
  const cutOff = new InputError(
    'This link is cut off or damaged; chat and mail programs often shorten long ones. Ask for the whole link, or for the saved file from the Share dialog.',
  );
  // A link that is copied from a sentence brings its punctuation along.
  const payload = parameters.get('m')?.replace(/[).,;:!?'"\]]{1,8}$/, '');
  if (!payload) throw cutOff;

  try {
    const packed = Uint8Array.from(atob(payload.replaceAll('-', '+').replaceAll('_', '/')), (character) =>
      character.charCodeAt(0),
    );
    return readSaved(new TextDecoder().decode(unpack(packed)), 'link');
  } catch (error) {
    throw error instanceof InputError ? error : cutOff;
  }
}

const UNPACK_STEP = 16 * 1024;

function unpack(packed: Uint8Array): Uint8Array {
  const pieces: Uint8Array[] = [];
  let size = 0;
  const inflater = new Unzlib(
    { dictionary: LINK_DICTIONARY },
    (piece) => (size += pieces[pieces.push(piece) - 1]!.length),
  );
  for (let at = 0; at < packed.length; at += UNPACK_STEP) {
    inflater.push(packed.subarray(at, at + UNPACK_STEP), at + UNPACK_STEP >= packed.length);
    if (size > MAX_DOCUMENT_BYTES)
      throw new InputError(
        'This link unpacks to more than 256 MiB, which is the limit. Ask for the lspci output instead.',
      );
  }
  const whole = concatenate(pieces);
  // fflate writes the checksum but does not check it, and one changed character could change a register.
  if (adler32(whole) !== new DataView(packed.buffer).getUint32(packed.length - 4))
    throw new Error('The checksum is wrong.');
  return whole;
}

function adler32(bytes: Uint8Array): number {
  let [low, high] = [1, 0];
  for (const byte of bytes) {
    low = (low + byte) % 65521;
    high = (high + low) % 65521;
  }
  return high * 0x10000 + low;
}
