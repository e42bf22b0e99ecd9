/** Lists of `NAME=VALUE` changes, in which a later one takes the place of an earlier one of its name. */
const nameOf = (change: string) => change.split('=')[0];

export function withChanges(changes: readonly string[], more: readonly string[]): string[] {
  const replaced = new Set(more.map(nameOf));
  return [...changes.filter((change) => !replaced.has(nameOf(change))), ...more];
}

export const withoutChange = (changes: readonly string[], name: string): string[] =>
  changes.filter((change) => nameOf(change) !== name);

export const valueIn = (changes: readonly string[], name: string): string | undefined =>
  changes.findLast((change) => nameOf(change) === name)?.slice(name.length + 1);
