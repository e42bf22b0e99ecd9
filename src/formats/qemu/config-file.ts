/** The files that `-readconfig` reads, as the options that they stand for. */

const SECTION = /^\s*\[([a-z_-]+)(?:\s+"([^"]*)")?\]\s*(?:#.*)?$/;
const SETTING = /^\s*([\w.-]+)\s*=\s*"([^"]*)"\s*(?:#.*)?$/;
const OPTION_OF_GROUP = new Map(Object.entries({ memory: 'm', 'smp-opts': 'smp' }));

export function holdsConfigFile(lines: readonly string[]): boolean {
  return (
    lines.some((line) => SECTION.exec(line)?.[1] === 'device') &&
    lines.some((line) => SETTING.exec(line)?.[1] === 'driver')
  );
}

export function wordsOfConfigFile(lines: readonly string[]): string[] {
  const sections: { group: string; settings: string[] }[] = [];
  const setting = (key: string, value: string) => `${key}=${value.replaceAll(',', ',,')}`;
  for (const line of lines) {
    const [, group, id] = SECTION.exec(line) ?? [];
    if (group) sections.push({ group, settings: id ? [setting('id', id)] : [] });
    const [, key, value] = SETTING.exec(line) ?? [];
    if (key) sections.at(-1)?.settings.push(setting(key, value!));
  }
  return sections.flatMap(({ group, settings }) => [`-${OPTION_OF_GROUP.get(group) ?? group}`, settings.join(',')]);
}
