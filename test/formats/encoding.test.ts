import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pieceDecoder } from '../../src/formats/text/encoding';

test('UTF-8 that is cut anywhere decodes as it does whole', () => {
  const property = fc.property(fc.string({ unit: 'binary' }), fc.integer({ min: 1, max: 5 }), (text, size) => {
    const bytes = new TextEncoder().encode(`\ufeff${text}`);
    const decode = pieceDecoder('utf-8');
    let decoded = '';
    for (let at = 0; at < bytes.length; at += size) decoded += decode(bytes.subarray(at, at + size));
    expect(decoded + decode()).toBe(text);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
