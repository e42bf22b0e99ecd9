/** Tells compressed files and archives by their first bytes. */
export type Compression = 'gzip' | 'xz' | 'bzip2';

const startOf = (head: Uint8Array) => String.fromCharCode(...head.subarray(0, 262));

export function compressionOf(head: Uint8Array): Compression | undefined {
  const start = startOf(head);
  if (start.startsWith('\x1f\x8b')) return 'gzip';
  if (start.startsWith('\xfd7zXZ')) return 'xz';
  return /^BZh[1-9](?:1AY&SY|\p{Cc}rE8P)/u.test(start) ? 'bzip2' : undefined;
}

export function archiveKindOf(head: Uint8Array): 'tar' | 'zip' | undefined {
  const start = startOf(head);
  if (start.startsWith('PK\x03\x04') || start.startsWith('PK\x05\x06')) return 'zip';
  return start.slice(257) === 'ustar' && start.includes('\0') ? 'tar' : undefined;
}
