import { ConfigSpace } from '../../src/pci/config-space';
import { Block } from '../../src/registers/block';
import { layoutOf } from '../../src/registers/capability';
import { CAPABILITIES } from '../../src/registers/catalogue';

export const LIST_HEADING = '## The list';

/** A layout depends on the capability's bits, so it is asked for with them unknown, all clear and all set. */
function registerNamesOf(definition) {
  const spaces = [ConfigSpace.unknown(), ...[0, 0xff].map((byte) => ConfigSpace.of(new Uint8Array(4096).fill(byte)))];
  const names = spaces.flatMap((space) =>
    layoutOf(definition, new Block(space), { lanes: 1 }).map(({ register }) =>
      register.repeated ? register.name.replace(/(?<![.\d])\d+(?![.\d])/g, '_n_') : register.name,
    ),
  );
  return [...new Set(names)];
}

/** The part of docs/capabilities.md that is generated. */
export function capabilityList() {
  const table = (space) =>
    [
      '| Id | Capability | Registers |',
      '| --- | --- | --- |',
      ...CAPABILITIES.filter((definition) => definition.space === space)
        .toSorted((a, b) => a.id - b.id)
        .map((definition) => {
          const registers = registerNamesOf(definition).join(', ') || '(extent and bytes only)';
          return `| ${definition.id.toString(16).padStart(2, '0')} | ${definition.name} | ${registers} |`;
        }),
    ].join('\n');
  return [
    LIST_HEADING,
    '`npm run list-capabilities` writes this section from the tables.',
    '### Standard',
    `<!-- prettier-ignore -->\n${table('standard')}`,
    '### Extended',
    `<!-- prettier-ignore -->\n${table('extended')}\n`,
  ].join('\n\n');
}
