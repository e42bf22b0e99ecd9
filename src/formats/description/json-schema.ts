/** The schema that public/description.schema.json publishes, for editors. The reader checks more than it can say. */
import { DESCRIBED_PARTS, SECTIONS, type Key, type Keys } from './vocabulary';

const reference = (name: string) => ({ $ref: `#/$defs/${name}` });

function keySchema({ about: description, values, section, isList }: Key) {
  if (section && isList) return { description, type: ['array', 'null'], items: reference(section) };
  if (section) return { description, ...reference(section) };
  // Another YAML reader gives numbers and booleans where ours keeps text.
  if (values)
    return { description, enum: values.flatMap((value) => (/^\d+$/.test(value) ? [Number(value), value] : [value])) };
  return { description, ...reference('value') };
}

const propertiesOf = (keys: Keys) =>
  Object.fromEntries(Object.entries(keys).map(([name, key]) => [name, keySchema(key)]));

const sectionSchema = (keys: Keys) => ({
  type: 'object',
  properties: propertiesOf(keys),
  required: Object.keys(keys).filter((name) => keys[name]!.isRequired),
  additionalProperties: false,
});

export function descriptionSchema() {
  const partNames = DESCRIBED_PARTS.flatMap(({ name, aliases = [] }) => [name, ...aliases]);
  const device = {
    type: 'object',
    properties: { ...propertiesOf(SECTIONS.device), part: reference('part') },
    required: ['part'],
    allOf: DESCRIBED_PARTS.filter(({ options }) => Object.keys(options).length > 0).map(
      ({ name, aliases = [], options }) => ({
        if: { properties: { part: { enum: [name, ...aliases] } } },
        then: { properties: propertiesOf(options) },
      }),
    ),
    unevaluatedProperties: false,
  };
  return {
    $schema: 'https://json-schema.org/draft/2020-12/schema',
    title: 'pcilens machine description, version 1',
    ...sectionSchema(SECTIONS.machine),
    $defs: {
      value: { type: ['string', 'number', 'boolean'] },
      part: { enum: partNames },
      settings: sectionSchema(SECTIONS.settings),
      aperture: sectionSchema(SECTIONS.aperture),
      root: sectionSchema(SECTIONS.root),
      device: { anyOf: [reference('part'), device] },
    },
  };
}
