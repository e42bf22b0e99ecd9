/** Quoting, for QEMU's option lists and for a POSIX shell. */

/** QEMU reads a doubled comma as a comma in a value. */
export function optionList(head: string, options: Readonly<Record<string, string | undefined>>): string {
  const pairs = Object.entries(options).flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`));
  return [head, ...pairs].map((item) => item.replaceAll(',', ',,')).join(',');
}

/** Control characters could end a line or drive a terminal. */
export const printable = (text: string): string => text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, '?');

export function shellWord(word: string): string {
  return /^[\w.,:=+/@-]+$/.test(word) ? word : `'${printable(word).replaceAll("'", `'\\''`)}'`;
}
