import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hwloc as hwlocFormat } from '../../../src/formats/xml/hwloc';
import { InputError } from '../../../src/pci/problems';
import { names, read } from '../../support/reading';

const HWLOC = `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE topology SYSTEM "hwloc2.dtd">
<topology version="2.0">
  <object type="Package" nodeset="0x00000002,0x0">
    <object type="Bridge" bridge_type="0-1" bridge_pci="0000:[40-42]">
      <object type="Bridge" bridge_pci="0000:[41-42]" pci_busid="0000:40:01.0" pci_type="0604 [1b36:000c] [0000:0000] 00">
        <object type="PCIDev" pci_busid="0000:41:00.0" pci_type="0108 [1b36:0010] [1af4:1100] 02 02" pci_link_speed="0.250000">
          <info name="PCISlot" value="A &amp; &quot;B&quot;"/>
        </object>
        <object type="PCIDev" pci_busid="0000:41:00.1" pci_type="0200 [8086:10d3] [0000:0000] 00" pci_link_speed="15.753846"/>
      </object>
    </object>
  </object>
</topology>
`;
const listingOf = async (text) => (await hwlocFormat.read(text, { source: 'input', names, sample: text })).listings[0];
const nccl = (body) => `<system version="1"><cpu numaid="1">${body}</cpu></system>`;

describe('hwloc', () => {
  test('gives the tree, ids, slot and NUMA node', async () => {
    expect((await read(HWLOC)).at('41:00.0').parent).toBe('0000:40:01.0');
    expect((await listingOf(HWLOC)).functions[1].facts).toMatchObject({
      vendorId: 0x1b36,
      deviceId: 0x10,
      numaNode: 33,
      slot: 'A & "B"',
    });
  });

  test('gives a link only where one speed and width fit the bandwidth', async () => {
    const { functions } = await listingOf(HWLOC);
    expect(functions.map(({ facts }) => facts.link)).toEqual([undefined, { speed: 2.5, width: 1 }, undefined]);
  });

  test.each([
    ['in Markdown', `My <topology> is:\n\`\`\`xml\n${HWLOC}\`\`\`\nThanks`],
    ['in a mail', HWLOC.replace(/^/gm, '> ').replaceAll('\n', '\r\n')],
    ['after a prompt', `me@box:~$ lstopo --of xml\n${HWLOC}me@box:~$ `],
    ['in a web page', `<pre>${HWLOC.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</pre>`],
    ['quoted-printable', HWLOC.replaceAll('=', '=3D').replace(/pci_bu/g, '$&=\n')],
    ['wrapped by a terminal', HWLOC.replace(/.{60}(?=.)/g, '$&\n')],
  ])('reads the same %s', async (_, text) => {
    expect((await read(text)).functions).toEqual((await read(HWLOC)).functions);
  });
});

describe('NCCL', () => {
  test('puts devices of other domains behind a made-up bridge', async () => {
    const { at } = await read(
      nccl('<pci busid="ffff:ff:01.0"><pci busid="0001:00:00.0"/><pci busid="0101:00:00.0"/></pci>'),
    );
    expect([at('0001:00:00.0').parent, at('0101:00:00.0').parent]).toEqual(['ffff:ff:01.0', 'ffff:ff:01.0']);
  });

  test('does not choose between two bridges that share a bus', async () => {
    const bridge = (number) => `<pci busid="ffff:ff:0${number}.0"><pci busid="0000:00:0${number}.0"/></pci>`;
    const { at, messages } = await read(nccl(bridge(1) + bridge(2)));
    expect(at('00:02.0').parent).toBeFalsy();
    expect(messages).toMatch(/2 elements .* not shown behind/);
  });
});

describe('bad XML', () => {
  test.each([
    [HWLOC.replace('"Package"', 'Package'), /damaged at line 4, column 16/],
    [HWLOC.slice(0, HWLOC.indexOf('0604')), /cut off at line 6/],
    [nccl('<pci a="/>">'.repeat(50_000)), /limit is 600 levels/],
    [HWLOC.replace('SYSTEM "hwloc2.dtd"', '[<!ENTITY a "aa">]'), /declares an entity at line 2/],
    ['<topology><object type="Machine"/></topology>', /lists no PCI devices.*--whole-io/],
  ])('is refused with its cause (%#)', async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });

  test('never fails in another way', async () => {
    const damaged = fc.tuple(fc.nat(HWLOC.length), fc.nat(30), fc.string());
    const property = fc.asyncProperty(damaged, async ([at, length, inserted]) => {
      await read(HWLOC.slice(0, at) + inserted + HWLOC.slice(at + length)).catch((error) =>
        expect(error).toBeInstanceOf(InputError),
      );
    });
    await fc.assert(property, { seed: 1 });
  });
});
