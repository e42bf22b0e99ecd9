import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { descriptionSchema } from '../../../src/formats/description/json-schema';

test('the published schema is current; run this file with -u to rewrite it', async () => {
  const text = await format(JSON.stringify(descriptionSchema()), {
    ...(await resolveConfig(import.meta.url)),
    parser: 'json',
  });
  await expect(text).toMatchFileSnapshot('../../../public/description.schema.json');
});
